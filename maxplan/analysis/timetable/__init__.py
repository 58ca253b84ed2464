"""Which timetable keeps every connection, and does a given one hold?"""
