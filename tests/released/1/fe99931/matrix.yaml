version: 1
assumptions:
  - "Read as a max-plus matrix: each row is a train that waits for those of its columns."
unit: min
period: 4
segments:
  - {id: x1, from: x1, to: x1, departs: 1, run: 2, trains: 1, next: none}
  - {id: x2, from: x2, to: x2, departs: 0, run: 3, trains: 1, next: none}
transfers:
  - {from: x1, to: x1, time: 0}
  - {from: x2, to: x1, time: 2}
  - {from: x1, to: x2, time: 1}
  - {from: x2, to: x2, time: 0}
