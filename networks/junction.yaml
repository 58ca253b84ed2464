# A published timetable in the timed style: an hourly express and a half-hourly branch that meet.
name: Express and branch
period: 60                  # a timed file always has one

# These are minimum times. Whatever the timetable plans beyond them is slack.
defaults: {dwell: 1, turnaround: 4, transfer: 3, headway: 3}

# `departs` and `arrives` are the planned times. `run` is the shortest running time.
# `train` names a trip from there to its turnaround. Which train meets which follows from the planned times alone.
segments:
  - {id: E1, line: Express, train: IC 1, from: Port, to: Cross, departs: 4, arrives: 28, run: 22}
  - {id: E2, line: Express, from: Cross, to: Hill, departs: 30, arrives: 55, run: 23}
  - {id: E3, line: Express, train: IC 2, from: Hill, to: Cross, departs: 5, arrives: 30, run: 23}
  - {id: E4, line: Express, from: Cross, to: Port, departs: 32, arrives: 56, run: 22}
  # `every` repeats a segment within the period. The copies of B1 are B1 and B1@2.
  - {id: B1, line: Branch, train: RB 11, from: Cross, to: Mill, departs: 4, arrives: 14, run: 9, every: 30}
  - {id: B2, line: Branch, train: RB 12, from: Mill, to: Cross, departs: 18, arrives: 28, run: 9, every: 30}

# Each arrival links to the first departure of `to` that follows it.
transfers:
  - {from: E1, to: B1, passengers: 40}
  - {from: E3, to: B1, passengers: 15}
  - {from: B2, to: E4, passengers: 35}
