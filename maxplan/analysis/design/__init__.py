"""Which timetable is best, if the order of trains and every pairing may change?"""
