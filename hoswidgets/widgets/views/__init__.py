"""Thin views of a State."""
