# The two stations with a second train from B to A, which lowers the cycle time from 16 to 15 min.
# It is equation 9 of Park (2009).
name: Two stations, extra train
defaults: {dwell: 0, transfer: 2}
segments:
  - {id: AA, line: 1, from: A, to: A, run: 15, trains: 1}
  - {id: AB, line: 2, from: A, to: B, run: 10, trains: 1}
  # With two trains on it, the one that arrives next left two periods ago.
  - {id: BA, line: 2, from: B, to: A, run: 19, trains: 2}
transfers:
  - {from: AA, to: AB}
  - {from: BA, to: AA}
