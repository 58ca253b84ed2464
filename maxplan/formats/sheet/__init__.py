"""Timetables as planners hold them: CSV files and workbooks."""
