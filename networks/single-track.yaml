# A single-track valley line with two crossing loops, a halt and a branch.
# Try: maxplan stability single-track
#      maxplan simulate-delay single-track --train "RB 101" --late 6
#      maxplan plot timetable single-track --line Valley --line Branch -o valley.png
# To see a conflict, copy this file and give Birk one platform, or raise the clearance to 3.
name: Valley line
period: 60

# `clearance` is the time until a single track or a platform is free for the next train.
defaults: {dwell: 30s, turnaround: 5, transfer: 3, headway: 3, clearance: 1}

# `platforms` is how many trains can be at a station at once. They can cross only where there are two.
stations:
  Aach: {platforms: 2}
  Halt: {platforms: 1}
  Birk: {platforms: 2}      # a crossing loop
  Cross: {platforms: 3}     # a crossing loop, and the branch's platform
  Dorf: {platforms: 2}
  Ende: {platforms: 1}
  Mill: {platforms: 1}

# Each stretch between neighbouring stations, once for both directions.
sections:
  - {from: Aach, to: Halt, tracks: 1}
  - {from: Halt, to: Birk, tracks: 1}
  - {from: Birk, to: Cross, tracks: 1}
  - {from: Cross, to: Dorf, tracks: 1}
  - {from: Dorf, to: Ende, tracks: 2}     # one track for each direction
  - {from: Cross, to: Mill, tracks: 1}

# Both directions run every 30 min, and cross at Birk and at Cross.
segments:
  - {id: d1, line: Valley, train: RB 101, from: Aach, to: Halt, departs: "08:03", arrives: "08:08", run: 4.5, every: 30}
  - {id: d2, line: Valley, from: Halt, to: Birk, departs: "08:09", arrives: "08:14", run: 4.5, every: 30}
  - {id: d3, line: Valley, from: Birk, to: Cross, departs: "08:16", arrives: "08:29", run: 12, every: 30}
  - {id: d4, line: Valley, from: Cross, to: Dorf, departs: "08:31", arrives: "08:39", run: 7, every: 30}
  - {id: d5, line: Valley, from: Dorf, to: Ende, departs: "08:40", arrives: "08:55", run: 14, every: 30}
  - {id: u5, line: Valley, train: RB 102, from: Ende, to: Dorf, departs: "08:05", arrives: "08:20", run: 14, every: 30}
  - {id: u4, line: Valley, from: Dorf, to: Cross, departs: "08:21", arrives: "08:29", run: 7, every: 30}
  - {id: u3, line: Valley, from: Cross, to: Birk, departs: "08:31", arrives: "08:44", run: 12, every: 30}
  - {id: u2, line: Valley, from: Birk, to: Halt, departs: "08:46", arrives: "08:51", run: 4.5, every: 30}
  - {id: u1, line: Valley, from: Halt, to: Aach, departs: "08:52", arrives: "08:57", run: 4.5, every: 30}
  - {id: b1, line: Branch, train: RB 201, from: Cross, to: Mill, departs: "08:34", arrives: "08:52", run: 16}
  - {id: b2, line: Branch, train: RB 202, from: Mill, to: Cross, departs: "09:08", arrives: "09:26", run: 16}

transfers:
  - {from: b2, to: u3}
