"""GTFS schedule feeds."""
