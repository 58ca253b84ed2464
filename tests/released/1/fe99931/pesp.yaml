version: 1
name: instance
assumptions:
  - "Read from the PESP instance instance.txt, in minutes."
  - "Its period (--period) is 10, as the file says."
unit: min
period: 10
constraints:
  - {from: "1", to: "2", time: 3, max: 4, passengers: 7}
  - {from: "2", to: "3", time: 1, max: 3, passengers: 5}
  - {from: "3", to: "4", time: 12, max: 15, passengers: 2}
  - {from: "4", to: "1", time: 2, max: 11, passengers: 1}
  - {from: "1", to: "3", time: 2, max: 8, passengers: 0}
  - {from: "2", to: "4", time: 7, max: 16, passengers: 4}
  - {from: "4", to: "2", time: 1, max: 10, passengers: 3}
  - {from: "3", to: "1", time: 3, max: 12, passengers: 6}
events:
  - "1"
  - "2"
  - "3"
  - "4"
