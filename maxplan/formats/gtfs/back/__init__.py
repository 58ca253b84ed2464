"""Writing a timetable back into the GTFS feed that it was read from."""
