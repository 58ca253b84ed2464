"""Bytes to rows and back: encodings, CSV, YAML nodes, archives and safe writing. Nothing here knows of trains."""
