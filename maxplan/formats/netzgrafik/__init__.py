"""The JSON export of the Netzgrafik-Editor."""
