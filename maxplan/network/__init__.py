"""The network format: its schema, values and references, and how it is read and written."""
