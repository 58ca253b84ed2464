"""A max-plus matrix as text."""
