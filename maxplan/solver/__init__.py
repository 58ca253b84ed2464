"""Exact graph algorithms on integer arrays. Nothing here knows of trains."""
