"""What hoswidgets writes of its own, each format with a version."""
