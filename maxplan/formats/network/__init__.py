"""The network file: YAML, with tables inline or as CSV."""
