version: 1
name: plan
assumptions:
  - Imported from the sheet plan.csv.
  - "Read (--layout, --sheet): plan.csv: stations down, in 2 blocks, from Aach in A2."
  - "The whole service day is taken, because the trips do not repeat at one interval in 08:02-09:34. A period may fit a part of it: try --line, --window or --tolerance."
  - "Each route's own interval in 08:02-09:34: none for RB."
  - "Minimum run (--supplement): the planned time less 5%."
  - "Minimum dwell (--dwell): as planned."
  - "Minimum turnaround (--turnaround): 3 min."
  - "Minimum headway (--headway): 1.5 min."
  - "Minimum transfer (--transfer): the source's own where it has one, else 2 min."
  - "Held transfers (--hold): those that the source plans."
  - "Minimum times lowered to the planned time, which undercuts them: 1 assumed."
unit: min
period: 1440
defaults: {turnaround: 3, transfer: 2, headway: 1.5}
stations:
  Aach: {}
  Birk: {}
  Cross: {}
segments:
  - {id: RB_RB-101_1, line: RB, train: RB 101, from: Aach, to: Birk, departs: 08:02, arrives: 08:14, run: 11.4, dwell: 2}
  - {id: RB_RB-101_2, line: RB, train: RB 101, from: Birk, to: Cross, departs: 08:16, arrives: 08:28, run: 11.4, next: none}
  - {id: RB_RB-102_1, line: RB, train: RB 102, from: Cross, to: Birk, departs: 08:30, arrives: 08:43, run: 12.35}
  - {id: RB_RB-102_2, line: RB, train: RB 102, from: Birk, to: Aach, departs: 08:43, arrives: 08:56, run: 12.35, next: RB_RB-105_1}
  - {id: RB_RB-103_1, line: RB, train: RB 103, from: Aach, to: Birk, departs: 08:32, arrives: 08:44, run: 11.4, dwell: 2}
  - {id: RB_RB-103_2, line: RB, train: RB 103, from: Birk, to: Cross, departs: 08:46, arrives: 08:58, run: 11.4, next: RB_RB-102_1}
  - {id: RB_RE-7_1, line: RB, train: RE 7, from: Aach, to: Cross, departs: 08:49, arrives: 08:59, run: 9.5, next: RB_RB-104_1, terminus: true}
  - {id: RB_RB-105_1, line: RB, train: RB 105, from: Aach, to: Birk, departs: 09:02, arrives: 09:14, run: 11.4, dwell: 2}
  - {id: RB_RB-105_2, line: RB, train: RB 105, from: Birk, to: Cross, departs: 09:16, arrives: 09:28, run: 11.4, next: RB_RB-106_1}
  - {id: RB_RB-104_1, line: RB, train: RB 104, from: Cross, to: Birk, departs: 09:04, arrives: 09:17, run: 12.35}
  - {id: RB_RB-104_2, line: RB, train: RB 104, from: Birk, to: Aach, departs: 09:17, arrives: 09:30, run: 12.35, next: RB_RB-101_1}
  - {id: RB_RB-106_1, line: RB, train: RB 106, from: Cross, to: Birk, departs: 09:34, arrives: 09:47, run: 12.35}
  - {id: RB_RB-106_2, line: RB, train: RB 106, from: Birk, to: Aach, departs: 09:47, arrives: 10:00, run: 12.35, next: RB_RB-103_1}
constraints:
  - {from: RB_RB-103_1, to: RB_RE-7_1, time: 1.5, kind: headway}
  - {from: RB_RE-7_1, to: RB_RB-105_1, time: 1.5, kind: headway}
  - {from: RB_RB-103_2.arr, to: RB_RE-7_1.arr, time: 1, kind: headway}
  - {from: RB_RE-7_1.arr, to: RB_RB-105_2.arr, time: 1.5, kind: headway}
