"""Everyday changes to a timetable: the rows of `changes`, of --change, and the methods of the same names."""

from maxplan.timetable.changes.applying import apply_changes, current_log
from maxplan.timetable.changes.reading import change_of_values, read_change_text, read_changes
from maxplan.timetable.changes.records import Change

__all__ = ["Change", "apply_changes", "change_of_values", "current_log", "read_change_text", "read_changes"]
