"""Writing a timetable back into the file that it was read from, with only its changes."""
