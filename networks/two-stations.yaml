# Two lines that wait for each other at one station: the smallest network worth analysing.
# It is figure 1 of Park (2009). Copy it, and change it into your own.
name: Two stations
unit: min                   # the unit of bare numbers and of all output: min or s
# period: 17                # the period that the timetable runs at; --tau also gives one

defaults: {dwell: 0, transfer: 2}   # shortest stop; time to change trains

# A segment is a run from one station to the next, and its departure is an event.
# `run` is the shortest running time. `trains` is how many trains are on it at one instant.
# A train goes on to its line's next segment in the list, and from the last back to the first.
segments:
  - {id: AA, line: 1, from: A, to: A, run: 15, trains: 1}
  - {id: AB, line: 2, from: A, to: B, run: 10, trains: 1}
  - {id: BA, line: 2, from: B, to: A, run: 19, trains: 1}

# The train on `to` waits for the one that arrives on `from`.
transfers:
  - {from: AA, to: AB}
  - {from: BA, to: AA}
