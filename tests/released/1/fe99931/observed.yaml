version: 1
name: "2026-01-01 to 2026-01-03, as observed"
assumptions:
  - Imported from the records spring.csv.
  - "Records (--from, --until): 48 trains on 3 days, 2026-01-01 to 2026-01-03. The usual plan is that of Thursday 2026-01-01: 100% of them have its very times, and 100% its stops, within 10 min."
  - "Minimum run (--supplement): the planned time less 5%."
  - "Minimum dwell (--dwell): as planned."
  - "Minimum turnaround (--turnaround): 3 min."
  - "Minimum headway (--headway): 1.5 min."
  - "Minimum transfer (--transfer): the source's own where it has one, else 2 min."
  - "Held transfers (--hold): those that the source plans."
  - "Measured from spring.csv, 2026-01-01 to 2026-01-03: the minimum times of 32 of 32 runs, and of the stops and turnarounds with enough observations. The others stay as assumed."
  - "Trains are assumed to keep their order: too few caught up with a late one to tell."
unit: min
period: 1440
defaults: {turnaround: 3, transfer: 2, headway: 1.5}
stations:
  A: {}
  B: {}
  C: {}
segments:
  - {id: S_0500_1, line: S, train: ABC0, from: A, to: B, departs: 05:00, arrives: 05:10, run: 9, dwell: 1}
  - {id: S_0500_2, line: S, train: ABC0, from: B, to: C, departs: 05:12, arrives: 05:22, run: 9, next: S_0530_1}
  - {id: S_0530_1, line: S, train: CBA0, from: C, to: B, departs: 05:30, arrives: 05:40, run: 9, dwell: 1}
  - {id: S_0530_2, line: S, train: CBA0, from: B, to: A, departs: 05:42, arrives: 05:52, run: 9, next: S_0559_1}
  - {id: S_0559_1, line: S, train: ABC1, from: A, to: B, departs: 05:59, arrives: 06:09, run: 9, dwell: 1}
  - {id: S_0559_2, line: S, train: ABC1, from: B, to: C, departs: 06:11, arrives: 06:21, run: 9, next: S_0629_1}
  - {id: S_0629_1, line: S, train: CBA1, from: C, to: B, departs: 06:29, arrives: 06:39, run: 9, dwell: 1}
  - {id: S_0629_2, line: S, train: CBA1, from: B, to: A, departs: 06:41, arrives: 06:51, run: 9, next: S_0658_1}
  - {id: S_0658_1, line: S, train: ABC2, from: A, to: B, departs: 06:58, arrives: 07:08, run: 9, dwell: 1}
  - {id: S_0658_2, line: S, train: ABC2, from: B, to: C, departs: 07:10, arrives: 07:20, run: 9, next: S_0728_1}
  - {id: S_0728_1, line: S, train: CBA2, from: C, to: B, departs: 07:28, arrives: 07:38, run: 9, dwell: 1}
  - {id: S_0728_2, line: S, train: CBA2, from: B, to: A, departs: 07:40, arrives: 07:50, run: 9, next: S_0757_1}
  - {id: S_0757_1, line: S, train: ABC3, from: A, to: B, departs: 07:57, arrives: 08:07, run: 9, dwell: 1}
  - {id: S_0757_2, line: S, train: ABC3, from: B, to: C, departs: 08:09, arrives: 08:19, run: 9, next: S_0827_1}
  - {id: S_0827_1, line: S, train: CBA3, from: C, to: B, departs: 08:27, arrives: 08:37, run: 9, dwell: 1}
  - {id: S_0827_2, line: S, train: CBA3, from: B, to: A, departs: 08:39, arrives: 08:49, run: 9, next: S_0856_1}
  - {id: S_0856_1, line: S, train: ABC4, from: A, to: B, departs: 08:56, arrives: 09:06, run: 9, dwell: 1}
  - {id: S_0856_2, line: S, train: ABC4, from: B, to: C, departs: 09:08, arrives: 09:18, run: 9, next: S_0926_1}
  - {id: S_0926_1, line: S, train: CBA4, from: C, to: B, departs: 09:26, arrives: 09:36, run: 9, dwell: 1}
  - {id: S_0926_2, line: S, train: CBA4, from: B, to: A, departs: 09:38, arrives: 09:48, run: 9, next: S_0955_1}
  - {id: S_0955_1, line: S, train: ABC5, from: A, to: B, departs: 09:55, arrives: 10:05, run: 9, dwell: 1}
  - {id: S_0955_2, line: S, train: ABC5, from: B, to: C, departs: 10:07, arrives: 10:17, run: 9, next: S_1025_1}
  - {id: S_1025_1, line: S, train: CBA5, from: C, to: B, departs: 10:25, arrives: 10:35, run: 9, dwell: 1}
  - {id: S_1025_2, line: S, train: CBA5, from: B, to: A, departs: 10:37, arrives: 10:47, run: 9, next: S_1054_1}
  - {id: S_1054_1, line: S, train: ABC6, from: A, to: B, departs: 10:54, arrives: 11:04, run: 9, dwell: 1}
  - {id: S_1054_2, line: S, train: ABC6, from: B, to: C, departs: 11:06, arrives: 11:16, run: 9, next: S_1124_1}
  - {id: S_1124_1, line: S, train: CBA6, from: C, to: B, departs: 11:24, arrives: 11:34, run: 9, dwell: 1}
  - {id: S_1124_2, line: S, train: CBA6, from: B, to: A, departs: 11:36, arrives: 11:46, run: 9, next: S_1153_1}
  - {id: S_1153_1, line: S, train: ABC7, from: A, to: B, departs: 11:53, arrives: 12:03, run: 9, dwell: 1}
  - {id: S_1153_2, line: S, train: ABC7, from: B, to: C, departs: 12:05, arrives: 12:15, run: 9, next: S_1223_1}
  - {id: S_1223_1, line: S, train: CBA7, from: C, to: B, departs: 12:23, arrives: 12:33, run: 9, dwell: 1}
  - {id: S_1223_2, line: S, train: CBA7, from: B, to: A, departs: 12:35, arrives: 12:45, run: 9, next: S_0500_1}
measured:
  - {kind: run, from: A, to: B, planned: 10, usual: 10, minimum: 9, observations: 24, late_observations: 7}
  - {kind: run, from: B, to: A, planned: 10, usual: 10, minimum: 9, observations: 24, late_observations: 7}
  - {kind: run, from: B, to: C, planned: 10, usual: 10, minimum: 9, observations: 24, late_observations: 7}
  - {kind: run, from: C, to: B, planned: 10, usual: 10, minimum: 9, observations: 24, late_observations: 7}
  - {kind: stop, from: B, to: A, planned: 2, usual: 2, minimum: 1, observations: 24, late_observations: 7}
  - {kind: stop, from: B, to: C, planned: 2, usual: 2, minimum: 1, observations: 24, late_observations: 9}
  - {kind: turnaround, from: C, planned: 8, usual: 8, observations: 24, late_observations: 2}
  - {kind: turnaround, from: A, planned: 7, usual: 7, observations: 21, late_observations: 0}
disturbances:
  - {kind: run, late: 0, observations: 73, extra: "0:66 2:7"}
  - {kind: run, late: 2, observations: 7, extra: "0:7"}
  - {kind: run, late: 5, observations: 16, extra: "0:14 2:2"}
  - {kind: run, from: A, to: B, late: 0, observations: 17, extra: "0:15 2:2"}
  - {kind: run, from: B, to: A, late: 0, observations: 22, extra: "0:20 2:2"}
  - {kind: run, from: B, to: C, late: 0, observations: 17, extra: "0:14 2:3"}
  - {kind: run, from: C, to: B, late: 0, observations: 17, extra: "0:17"}
  - {kind: run, line: S, late: 0, observations: 73, extra: "0:66 2:7"}
  - {kind: run, line: S, late: 5, observations: 16, extra: "0:14 2:2"}
  - {kind: start, late: 0, observations: 41, extra: "0:34 10:7"}
  - {kind: start, late: 2, observations: 7, extra: "2:7"}
  - {kind: start, from: A, to: B, late: 0, observations: 24, extra: "0:17 10:7"}
  - {kind: start, from: C, to: B, late: 0, observations: 17, extra: "0:17"}
  - {kind: start, line: S, late: 0, observations: 41, extra: "0:34 10:7"}
  - {kind: stop, late: 0, observations: 34, extra: "0:34"}
  - {kind: stop, late: 2, observations: 7, extra: "0:7"}
  - {kind: stop, late: 5, observations: 7, extra: "0:7"}
  - {kind: stop, from: B, to: A, late: 0, observations: 17, extra: "0:17"}
  - {kind: stop, from: B, to: C, late: 0, observations: 17, extra: "0:17"}
  - {kind: stop, line: S, late: 0, observations: 34, extra: "0:34"}
record:
  - {line: S, observations: 96, delays: "0:66 1:2 2:5 4:7 6:2 8:6 10:8"}
  - {station: A, observations: 24, delays: "0:17 10:7"}
  - {station: B, observations: 48, delays: "0:32 1:2 2:5 4:2 8:6 10:1"}
  - {station: C, observations: 24, delays: "0:17 4:5 6:2"}
