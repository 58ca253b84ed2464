"""Minimum times and disturbances from records, and how well they predict other days."""
