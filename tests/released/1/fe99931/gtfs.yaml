version: 1
name: "close, 2024-01-02"
assumptions:
  - Imported from the GTFS feed close.
  - "Service day (--date): Tuesday 2024-01-02, the busiest ordinary weekday."
  - "Period (--period): 20 min, at which the trips repeat in 08:00-10:05 (--window)."
  - "Minimum run (--supplement): the planned time less 5%."
  - "Minimum dwell (--dwell): as planned."
  - "Minimum turnaround (--turnaround): 3 min."
  - "Minimum headway (--headway): 1.5 min."
  - "Minimum transfer (--transfer): the source's own where it has one, else 2 min."
  - "Held transfers (--hold): those that the source plans."
  - "Minimum times lowered to the planned time, which undercuts them: 2 assumed."
unit: min
period: 20
defaults: {turnaround: 3, transfer: 2, headway: 1.5}
stations:
  A: {name: A}
  B: {name: B}
  C: {name: C}
segments:
  - {id: N_0801_1, line: "N", train: "Line N 08:01 from A", trip: near0, from: A, to: B, departs: 08:01, arrives: 08:11, run: 9.5, dwell: 1, headway: 1}
  - {id: N_0801_2, line: "N", train: "Line N 08:01 from A", from: B, to: C, departs: 08:12, arrives: 08:22, run: 9.5, next: none, headway: 1}
  - {id: R_0800_1, line: R, train: "Line R 08:00 from A", trip: out0, from: A, to: B, departs: 08:00, arrives: 08:10, run: 9.5, dwell: 1}
  - {id: R_0800_2, line: R, train: "Line R 08:00 from A", from: B, to: C, departs: 08:11, arrives: 08:21, run: 9.5, next: R_0825_1}
  - {id: R_0825_1, line: R, train: "Line R 08:25 from C", trip: back0, from: C, to: B, departs: 08:25, arrives: 08:35, run: 9.5, dwell: 1}
  - {id: R_0825_2, line: R, train: "Line R 08:25 from C", from: B, to: A, departs: 08:36, arrives: 08:46, run: 9.5, next: R_0800_1}
  - {id: X_0809_1, line: X, train: "Line X 08:09 from A", trip: fast0, from: A, to: C, departs: 08:09, arrives: 08:26, run: 16.15, next: none}
constraints:
  - {from: X_0809_1, to: R_0800_1, time: 1.5, kind: headway}
  - {from: N_0801_1, to: X_0809_1, time: 1.5, kind: headway}
  - {from: X_0809_1.arr, to: R_0800_2.arr, time: 1.5, kind: headway}
  - {from: N_0801_2.arr, to: X_0809_1.arr, time: 1.5, kind: headway}
