"""Add up the evidence, carry it through time and across a survey, and read a verdict from it."""
