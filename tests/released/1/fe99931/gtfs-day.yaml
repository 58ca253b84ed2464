version: 1
name: "close, 2024-01-02"
assumptions:
  - Imported from the GTFS feed close.
  - "Service day (--date): Tuesday 2024-01-02, the busiest ordinary weekday."
  - "The whole service day is taken, with all of its trips."
  - "Minimum run (--supplement): the planned time less 5%."
  - "Minimum dwell (--dwell): 0.5 min."
  - "Minimum turnaround (--turnaround): 3 min."
  - "Minimum headway (--headway): 1.5 min."
  - "Minimum transfer (--transfer): the source's own where it has one, else 2 min."
  - "Held transfers (--hold): those that the source plans, and each possible one with a buffer of at most 4 min."
  - "Minimum times lowered to the planned time, which undercuts them: 12 assumed."
unit: min
period: 1440
defaults: {dwell: 0.5, turnaround: 3, transfer: 2, headway: 1.5}
stations:
  A: {name: A}
  B: {name: B}
  C: {name: C}
segments:
  - {id: N_0801_1, line: "N", train: "Line N 08:01 from A", trip: near0, from: A, to: B, departs: 08:01, arrives: 08:11, run: 9.5, headway: 1}
  - {id: N_0801_2, line: "N", train: "Line N 08:01 from A", from: B, to: C, departs: 08:12, arrives: 08:22, run: 9.5, next: none, headway: 1}
  - {id: N_0821_1, line: "N", train: "Line N 08:21 from A", trip: near1, from: A, to: B, departs: 08:21, arrives: 08:31, run: 9.5, headway: 1}
  - {id: N_0821_2, line: "N", train: "Line N 08:21 from A", from: B, to: C, departs: 08:32, arrives: 08:42, run: 9.5, next: none, headway: 1}
  - {id: N_0841_1, line: "N", train: "Line N 08:41 from A", trip: near2, from: A, to: B, departs: 08:41, arrives: 08:51, run: 9.5, headway: 1}
  - {id: N_0841_2, line: "N", train: "Line N 08:41 from A", from: B, to: C, departs: 08:52, arrives: 09:02, run: 9.5, next: none, headway: 1}
  - {id: N_0901_1, line: "N", train: "Line N 09:01 from A", trip: near3, from: A, to: B, departs: 09:01, arrives: 09:11, run: 9.5, headway: 1}
  - {id: N_0901_2, line: "N", train: "Line N 09:01 from A", from: B, to: C, departs: 09:12, arrives: 09:22, run: 9.5, next: none, headway: 1}
  - {id: N_0921_1, line: "N", train: "Line N 09:21 from A", trip: near4, from: A, to: B, departs: 09:21, arrives: 09:31, run: 9.5, headway: 1}
  - {id: N_0921_2, line: "N", train: "Line N 09:21 from A", from: B, to: C, departs: 09:32, arrives: 09:42, run: 9.5, next: none, headway: 1}
  - {id: N_0941_1, line: "N", train: "Line N 09:41 from A", trip: near5, from: A, to: B, departs: 09:41, arrives: 09:51, run: 9.5, headway: 1}
  - {id: N_0941_2, line: "N", train: "Line N 09:41 from A", from: B, to: C, departs: 09:52, arrives: 10:02, run: 9.5, next: none, headway: 1}
  - {id: R_0800_1, line: R, train: "Line R 08:00 from A", trip: out0, from: A, to: B, departs: 08:00, arrives: 08:10, run: 9.5}
  - {id: R_0800_2, line: R, train: "Line R 08:00 from A", from: B, to: C, departs: 08:11, arrives: 08:21, run: 9.5, next: R_0825_1}
  - {id: R_0820_1, line: R, train: "Line R 08:20 from A", trip: out1, from: A, to: B, departs: 08:20, arrives: 08:30, run: 9.5}
  - {id: R_0820_2, line: R, train: "Line R 08:20 from A", from: B, to: C, departs: 08:31, arrives: 08:41, run: 9.5, next: R_0845_1}
  - {id: R_0825_1, line: R, train: "Line R 08:25 from C", trip: back0, from: C, to: B, departs: 08:25, arrives: 08:35, run: 9.5}
  - {id: R_0825_2, line: R, train: "Line R 08:25 from C", from: B, to: A, departs: 08:36, arrives: 08:46, run: 9.5, next: R_0900_1}
  - {id: R_0840_1, line: R, train: "Line R 08:40 from A", trip: out2, from: A, to: B, departs: 08:40, arrives: 08:50, run: 9.5}
  - {id: R_0840_2, line: R, train: "Line R 08:40 from A", from: B, to: C, departs: 08:51, arrives: 09:01, run: 9.5, next: R_0905_1}
  - {id: R_0845_1, line: R, train: "Line R 08:45 from C", trip: back1, from: C, to: B, departs: 08:45, arrives: 08:55, run: 9.5}
  - {id: R_0845_2, line: R, train: "Line R 08:45 from C", from: B, to: A, departs: 08:56, arrives: 09:06, run: 9.5, next: R_0920_1}
  - {id: R_0900_1, line: R, train: "Line R 09:00 from A", trip: out3, from: A, to: B, departs: 09:00, arrives: 09:10, run: 9.5}
  - {id: R_0900_2, line: R, train: "Line R 09:00 from A", from: B, to: C, departs: 09:11, arrives: 09:21, run: 9.5, next: R_0925_1}
  - {id: R_0905_1, line: R, train: "Line R 09:05 from C", trip: back2, from: C, to: B, departs: 09:05, arrives: 09:15, run: 9.5}
  - {id: R_0905_2, line: R, train: "Line R 09:05 from C", from: B, to: A, departs: 09:16, arrives: 09:26, run: 9.5, next: R_0940_1}
  - {id: R_0920_1, line: R, train: "Line R 09:20 from A", trip: out4, from: A, to: B, departs: 09:20, arrives: 09:30, run: 9.5}
  - {id: R_0920_2, line: R, train: "Line R 09:20 from A", from: B, to: C, departs: 09:31, arrives: 09:41, run: 9.5, next: R_0945_1}
  - {id: R_0925_1, line: R, train: "Line R 09:25 from C", trip: back3, from: C, to: B, departs: 09:25, arrives: 09:35, run: 9.5}
  - {id: R_0925_2, line: R, train: "Line R 09:25 from C", from: B, to: A, departs: 09:36, arrives: 09:46, run: 9.5, next: X_0949_1, terminus: true}
  - {id: R_0940_1, line: R, train: "Line R 09:40 from A", trip: out5, from: A, to: B, departs: 09:40, arrives: 09:50, run: 9.5}
  - {id: R_0940_2, line: R, train: "Line R 09:40 from A", from: B, to: C, departs: 09:51, arrives: 10:01, run: 9.5, next: R_1005_1}
  - {id: R_0945_1, line: R, train: "Line R 09:45 from C", trip: back4, from: C, to: B, departs: 09:45, arrives: 09:55, run: 9.5}
  - {id: R_0945_2, line: R, train: "Line R 09:45 from C", from: B, to: A, departs: 09:56, arrives: 10:06, run: 9.5, next: R_0800_1}
  - {id: R_1005_1, line: R, train: "Line R 10:05 from C", trip: back5, from: C, to: B, departs: 10:05, arrives: 10:15, run: 9.5}
  - {id: R_1005_2, line: R, train: "Line R 10:05 from C", from: B, to: A, departs: 10:16, arrives: 10:26, run: 9.5, next: R_0820_1}
  - {id: X_0809_1, line: X, train: "Line X 08:09 from A", trip: fast0, from: A, to: C, departs: 08:09, arrives: 08:26, run: 16.15, next: none}
  - {id: X_0829_1, line: X, train: "Line X 08:29 from A", trip: fast1, from: A, to: C, departs: 08:29, arrives: 08:46, run: 16.15, next: none}
  - {id: X_0849_1, line: X, train: "Line X 08:49 from A", trip: fast2, from: A, to: C, departs: 08:49, arrives: 09:06, run: 16.15, next: none}
  - {id: X_0909_1, line: X, train: "Line X 09:09 from A", trip: fast3, from: A, to: C, departs: 09:09, arrives: 09:26, run: 16.15, next: none}
  - {id: X_0929_1, line: X, train: "Line X 09:29 from A", trip: fast4, from: A, to: C, departs: 09:29, arrives: 09:46, run: 16.15, next: none}
  - {id: X_0949_1, line: X, train: "Line X 09:49 from A", trip: fast5, from: A, to: C, departs: 09:49, arrives: 10:06, run: 16.15, next: none}
transfers:
  - {from: R_0800_1, to: N_0801_2}
  - {from: R_0820_1, to: N_0821_2}
  - {from: R_0825_2, to: X_0849_1}
  - {from: R_0840_1, to: N_0841_2}
  - {from: R_0845_2, to: X_0909_1}
  - {from: R_0900_1, to: N_0901_2}
  - {from: R_0905_2, to: X_0929_1}
  - {from: R_0920_1, to: N_0921_2}
  - {from: R_0925_2, to: X_0949_1}
  - {from: R_0940_1, to: N_0941_2}
constraints:
  - {from: X_0949_1, to: R_0800_1, time: 1.5, kind: headway}
  - {from: N_0801_1, to: X_0809_1, time: 1.5, kind: headway}
  - {from: X_0809_1, to: R_0820_1, time: 1.5, kind: headway}
  - {from: N_0821_1, to: X_0829_1, time: 1.5, kind: headway}
  - {from: X_0829_1, to: R_0840_1, time: 1.5, kind: headway}
  - {from: N_0841_1, to: X_0849_1, time: 1.5, kind: headway}
  - {from: X_0849_1, to: R_0900_1, time: 1.5, kind: headway}
  - {from: N_0901_1, to: X_0909_1, time: 1.5, kind: headway}
  - {from: X_0909_1, to: R_0920_1, time: 1.5, kind: headway}
  - {from: N_0921_1, to: X_0929_1, time: 1.5, kind: headway}
  - {from: X_0929_1, to: R_0940_1, time: 1.5, kind: headway}
  - {from: N_0941_1, to: X_0949_1, time: 1.5, kind: headway}
  - {from: X_0949_1.arr, to: R_0800_2.arr, time: 1.5, kind: headway}
  - {from: N_0801_2.arr, to: X_0809_1.arr, time: 1.5, kind: headway}
  - {from: X_0809_1.arr, to: R_0820_2.arr, time: 1.5, kind: headway}
  - {from: N_0821_2.arr, to: X_0829_1.arr, time: 1.5, kind: headway}
  - {from: X_0829_1.arr, to: R_0840_2.arr, time: 1.5, kind: headway}
  - {from: N_0841_2.arr, to: X_0849_1.arr, time: 1.5, kind: headway}
  - {from: X_0849_1.arr, to: R_0900_2.arr, time: 1.5, kind: headway}
  - {from: N_0901_2.arr, to: X_0909_1.arr, time: 1.5, kind: headway}
  - {from: X_0909_1.arr, to: R_0920_2.arr, time: 1.5, kind: headway}
  - {from: N_0921_2.arr, to: X_0929_1.arr, time: 1.5, kind: headway}
  - {from: X_0929_1.arr, to: R_0940_2.arr, time: 1.5, kind: headway}
  - {from: N_0941_2.arr, to: X_0949_1.arr, time: 1.5, kind: headway}
