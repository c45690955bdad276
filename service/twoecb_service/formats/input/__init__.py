"""Input values: a module for each format."""
