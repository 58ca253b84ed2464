version: 1
name: lintim
assumptions:
  - Imported from the LinTim data set lintim.
  - "Unit of time (--time-unit): 30s, as the data set says."
  - "Minimum run (--supplement): the source's lower bound less 0%."
  - "Minimum dwell (--dwell): the source's own in 1 places, else as planned."
  - "Minimum turnaround (--turnaround): 3 min."
  - "Minimum headway (--headway): the source's own in 2 places, else none is added."
  - "Minimum transfer (--transfer): the source's own where it has one, else 2 min."
  - "Held transfers (--hold): those that the source plans, and each possible one with a buffer of at most 3 min."
  - "Minimum times lowered to the planned time, which undercuts them: 0."
unit: min
period: 30
defaults: {turnaround: 3, transfer: 2}
stations:
  "1": {}
  "2": {}
  "3": {}
segments:
  - {id: L1a1_1, line: "1", train: "Line 1 from 1 at :00", from: "1", to: "2", departs: 0, arrives: 6, run: 5, dwell: 0.5, max_run: 10, max_dwell: 2}
  - {id: L1a1_2, line: "1", train: "Line 1 from 1 at :00", from: "2", to: "3", departs: 7, arrives: 12, run: 5, next: L2b1_1, terminus: true, max_run: 5}
  - {id: L2b1_1, line: "2", train: "Line 2 from 3 at :16", from: "3", to: "1", departs: 16, arrives: 51, run: 34, next: L1a1_1, terminus: true, max_run: 40}
transfers:
  - {from: L1a1_2, to: L2b1_1}
constraints:
  - {from: L1a1_1, to: L2b1_1, time: 3, kind: headway}
  - {from: L2b1_1, to: L1a1_1, time: 4, kind: headway}
