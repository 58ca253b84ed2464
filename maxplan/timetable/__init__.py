"""The timetable: its tables, its trains, its origin and its edits."""
