version: 1
name: tight
assumptions:
  - Imported from the Netzgrafik tight.json.
  - "Minimum run (--supplement): the planned time less 5%."
  - "Minimum dwell (--dwell): the source's own in 2 places, else as planned."
  - "Minimum turnaround (--turnaround): the source's own in 2 places, else 3 min."
  - "Minimum headway (--headway): the source's own in 8 places, else 1.5 min."
  - "Minimum transfer (--transfer): the source's own where it has one, else 2 min."
  - "Held transfers (--hold): those that the source plans."
  - "Minimum times lowered to the planned time, which undercuts them: 4 of the source's own."
unit: min
period: 120
defaults: {turnaround: 3, transfer: 2, headway: 1.5}
stations:
  A: {x: 0, y: -2}
  B: {x: 1, y: -2}
  C: {x: 2, y: -2}
  D: {x: 3, y: -2}
segments:
  - {id: IC1_A_65_1, line: IC 1, train: "IC 1 from A at odd :05", from: A, to: B, departs: 65, arrives: 135, run: 66.5, headway: 2}
  - {id: IC1_A_65_2, line: IC 1, train: "IC 1 from A at odd :05", from: B, to: C, departs: 135, arrives: 145, run: 9.5, next: IC1_C_95_1, turnaround: 8, headway: 2}
  - {id: IC1_C_95_1, line: IC 1, train: "IC 1 from C at odd :35", from: C, to: B, departs: 95, arrives: 105, run: 9.5, headway: 2}
  - {id: IC1_C_95_2, line: IC 1, train: "IC 1 from C at odd :35", from: B, to: A, departs: 105, arrives: 175, run: 66.5, next: IC1_A_65_1, turnaround: 8, headway: 2}
  - {id: S2_C_00_1, line: S 2, train: "S 2 from C at even :00", from: C, to: D, departs: 0, arrives: 12, run: 11.4, next: none, headway: 30}
  - {id: S2_C_30_1, line: S 2, train: "S 2 from C at even :30", from: C, to: D, departs: 30, arrives: 42, run: 11.4, next: none, headway: 30}
  - {id: S2_C_60_1, line: S 2, train: "S 2 from C at odd :00", from: C, to: D, departs: 60, arrives: 72, run: 11.4, next: none, headway: 30}
  - {id: S2_C_90_1, line: S 2, train: "S 2 from C at odd :30", from: C, to: D, departs: 90, arrives: 102, run: 11.4, next: none, headway: 30}
transfers:
  - {from: IC1_A_65_2, to: S2_C_30_1, time: 4}
lowered:
  - {kind: headway, train: "S 2 from C at even :00", after: "S 2 from C at odd :30", station: C, at: 0, minimum: 35, planned: 30}
  - {kind: headway, train: "S 2 from C at even :30", after: "S 2 from C at even :00", station: C, at: 30, minimum: 35, planned: 30}
  - {kind: headway, train: "S 2 from C at odd :00", after: "S 2 from C at even :30", station: C, at: 60, minimum: 35, planned: 30}
  - {kind: headway, train: "S 2 from C at odd :30", after: "S 2 from C at odd :00", station: C, at: 90, minimum: 35, planned: 30}
