version: 1
name: Every key of the counted style
assumptions: [A note]
unit: s
period: 10min
defaults: {dwell: 30, turnaround: 2:00, transfer: 60, headway: 90}
stations:
  A: {name: Alpha, dwell: 20, turnaround: 100, transfer: 45, lat: 37.5, lon: 127}
  B: {x: 1, y: -2.5}
segments:
  - {id: a, line: 1, from: A, to: B, run: 300, trains: 1, departs: 0, next: b, turnaround: 150}
  - {id: b, line: 1, from: B, to: A, run: 5min, trains: 0, departs: -100, skip: 1, headway: 60}
transfers:
  - {from: b, to: a, skip: 1, passengers: 2.5}
events: [{id: signal, at: 0:01}]
constraints:
  - {from: signal, to: a, time: -60, kind: block}
