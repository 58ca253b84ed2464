"""Which timetable does it, and does a given one hold?"""
