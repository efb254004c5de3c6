"""Immutable values, with their units and time origin."""
