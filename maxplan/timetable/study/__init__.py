"""Laying a study over the timetable of its source."""
