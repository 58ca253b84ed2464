"""The instances of PESPlib."""
