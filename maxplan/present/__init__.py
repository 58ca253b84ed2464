"""Results as sentences, tables, JSON, CSV, figures and HTML."""
