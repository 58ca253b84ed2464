"""Writing changed trains back into the sheets that they were read from."""
