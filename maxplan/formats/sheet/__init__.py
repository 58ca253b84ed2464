"""Timetables as planners hold them: CSV files and workbooks.

`reader.py` leads. It reads each sheet in one of two ways, and both give the trains of `trains.py`:

- One row for each stop: `stop_header.py` finds the columns, and `stop_rows.py` reads the rows.
- Stations along one side and trains along the other: `view.py` finds the times, `blocks.py` their rectangles, and
  `orientation.py` which way round these stand. `labelling.py` names their rows, `headings.py` reads the words above
  them, and `tables.py` reads the trains.

Then `choosing.py` takes one day and names the lines, and `checks.py` leaves out what cannot be a train.
"""
