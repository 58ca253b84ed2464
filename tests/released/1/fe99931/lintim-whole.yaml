version: 1
name: lintim
assumptions:
  - Read whole from the LinTim data set lintim.
  - "Unit of time (--time-unit): 30s, as the data set says."
  - "Its activities have no loads, so each drive, wait and change counts as one passenger."
unit: min
period: 30
stations:
  "1": {}
  "2": {}
  "3": {}
segments:
  - {id: L1a1_1, line: "1", train: L1a1, from: "1", to: "2", departs: 0, arrives: 6, run: 5, next: L1a1_2, dwell: 0.5, max_run: 10, max_dwell: 2}
  - {id: L1a1_2, line: "1", train: L1a1, from: "2", to: "3", departs: 7, arrives: 12, run: 5, next: none, max_run: 5}
  - {id: L2b1_1, line: "2", train: L2b1, from: "3", to: "1", departs: 16, arrives: 51, run: 34, next: none, max_run: 40}
transfers:
  - {from: L1a1_2, to: L2b1_1, time: 2, max: 31.5}
constraints:
  - {from: L1a1_1, to: L2b1_1, time: 3, max: 26, kind: headway}
  - {from: L1a1_1, to: L1a1_2, time: 7, max: 7, kind: sync}
