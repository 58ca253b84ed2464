"""What differs between two timetables?"""
