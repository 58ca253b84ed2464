# A brief: what is to run, with no times yet. `schedule --reorder` makes the timetable.
# Try: maxplan schedule brief --reorder -o valley.yaml
name: Valley line, to be planned
period: 60

# Minimum times, and upper bounds.
defaults: {dwell: 1, max_dwell: 6, turnaround: 5, transfer: 3, headway: 3, clearance: 1}

stations:
  Aach: {platforms: 2}
  Halt: {platforms: 1}
  Birk: {platforms: 2}      # trains can cross here, at Cross and at Dorf
  Cross: {platforms: 3}
  Dorf: {platforms: 2}
  Ende: {platforms: 1}
  Mill: {platforms: 1}

sections:
  - {from: Aach, to: Halt, tracks: 1}
  - {from: Halt, to: Birk, tracks: 1}
  - {from: Birk, to: Cross, tracks: 1}
  - {from: Cross, to: Dorf, tracks: 1}
  - {from: Dorf, to: Ende, tracks: 2}
  - {from: Cross, to: Mill, tracks: 1}

# `run` is the shortest running time. `passengers` says how much each minute beyond it counts.
segments:
  - {id: d1, line: Valley, train: RB 101, from: Aach, to: Halt, run: 5, every: 30, passengers: 40}
  - {id: d2, line: Valley, from: Halt, to: Birk, run: 5, every: 30, passengers: 45}
  - {id: d3, line: Valley, from: Birk, to: Cross, run: 12, every: 30, passengers: 70}
  - {id: d4, line: Valley, from: Cross, to: Dorf, run: 7, every: 30, passengers: 60}
  - {id: d5, line: Valley, from: Dorf, to: Ende, run: 14, every: 30, passengers: 50, stop_passengers: 1}
  - {id: u5, line: Valley, train: RB 102, from: Ende, to: Dorf, run: 14, every: 30, passengers: 50}
  - {id: u4, line: Valley, from: Dorf, to: Cross, run: 7, every: 30, passengers: 60}
  - {id: u3, line: Valley, from: Cross, to: Birk, run: 12, every: 30, passengers: 70}
  - {id: u2, line: Valley, from: Birk, to: Halt, run: 5, every: 30, passengers: 45}
  - {id: u1, line: Valley, from: Halt, to: Aach, run: 5, every: 30, passengers: 40, stop_passengers: 1}
  # `stop_passengers` is for the stop after the run: nobody sits through a turnaround.
  - {id: b1, line: Branch, train: RB 201, from: Cross, to: Mill, run: 16, passengers: 30, stop_passengers: 1}
  - {id: b2, line: Branch, train: RB 202, from: Mill, to: Cross, run: 16, passengers: 30, stop_passengers: 1}

# Each arrival of `from` is met by the first train of `to` that can be reached.
transfers:
  - {from: b2, to: u3, passengers: 20, max: 8}
  - {from: b2, to: d4, passengers: 10}
  - {from: d3, to: b1, passengers: 10}
