"""Studies: network files that name a source, and say only what it lacks."""
