# A regional railway's whole day: a sheet, and a study that adds its track and connections.
#
# The railway is invented. Its times are in valley.csv, which is read afresh on every run.
#
#   Aach --- Birk --- Cole --- Dorn === Esch === Cross, on the main line Westhaven === Ostburg
#                               |
#                              Fels --- Gries               --- single track   === double
source: {file: valley.csv, period: 24h}
name: Valley Railway
defaults: {dwell: 0.5, turnaround: 4, headway: 3, clearance: 0.5, transfer: 3}
stations:
  Aach: {platforms: 3}
  Birk: {platforms: 2}
  Cole: {platforms: 2}
  Dorn: {platforms: 3, transfer: 2}
  Fels: {platforms: 1}
sections:
  - {from: Aach, to: Birk, tracks: 1}
  - {from: Birk, to: Cole, tracks: 1}
  - {from: Cole, to: Dorn, tracks: 1}
  - {from: Dorn, to: Esch, tracks: 2}
  - {from: Esch, to: Cross, tracks: 2}
  - {from: Dorn, to: Fels, tracks: 1}
  - {from: Fels, to: Gries, tracks: 1}
lines:
  Valley: {colour: "#1F77B4"}
  Express: {colour: "#D62728", priority: 2}
  Branch: {colour: "#2CA02C"}
  Main: {colour: "#555555", priority: 4}
transfers:
  - {from: Branch, to: Valley, at: Dorn, towards: Cross}
  - {from: Valley, to: Main, at: Cross, towards: Ostburg}
