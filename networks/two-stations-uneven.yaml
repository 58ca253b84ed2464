# The two stations with the same three trains badly placed, which raises the cycle time to 29 min.
# It is figure 4 of Park (2009).
name: Two stations, uneven
defaults: {dwell: 0, transfer: 2}
segments:
  - {id: AA, line: 1, from: A, to: A, run: 15, trains: 2}
  - {id: AB, line: 2, from: A, to: B, run: 10, trains: 1}
  # With no train on it, whatever waits for BA waits for a departure of the same period.
  - {id: BA, line: 2, from: B, to: A, run: 19, trains: 0}
transfers:
  - {from: AA, to: AB}
  - {from: BA, to: AA}
