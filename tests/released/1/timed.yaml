version: 1
period: 60
defaults: {turnaround: 4}
segments: timed.segments.csv
transfers:
  - {from: =a@2, to: b, time: 100s}
