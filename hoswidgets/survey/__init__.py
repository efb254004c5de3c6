"""Many windows and whole files."""
