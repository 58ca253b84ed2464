"""Which timetable is best, in any order of the trains?"""
