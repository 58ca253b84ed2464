# Lines 1, 2 and 4 of the Seoul metro between their main interchanges, with 15 held transfers.
# The figures are those of section 3 and equation 10 of Park (2009).
name: Seoul metro, lines 1, 2 and 4

# `turnaround` takes the place of `dwell` where a train runs back the way it came.
defaults: {dwell: 30s, turnaround: 1, transfer: 5}

# Listing the stations is optional. It catches slips in their ids, and gives them names for output.
# A station can also have its own dwell, turnaround and transfer, and lat and lon for maps.
stations:
  Sindorim: {name: Sindorim 신도림}
  City Hall: {name: City Hall 시청}
  Dongdaemun: {name: Dongdaemun 동대문}
  Dongmyo: {name: Dongmyo 동묘}
  Sadang: {name: Sadang 사당}
  Dongdaemun Stadium: {name: Dongdaemun Stadium 동대문운동장}
  Hyehwa: {name: Hyehwa 혜화}

# Each line's segments are in running order. `trains` counts the trains on one at an instant.
segments:
  # Line 1 turns at Sindorim and at Dongmyo.
  - {id: x1, line: 1, from: Sindorim, to: City Hall, run: 19, trains: 3}
  - {id: x3, line: 1, from: City Hall, to: Dongdaemun, run: 8, trains: 1}
  - {id: x5, line: 1, from: Dongdaemun, to: Dongmyo, run: 1, trains: 0}
  - {id: x6, line: 1, from: Dongmyo, to: Dongdaemun, run: 1, trains: 0}
  - {id: x4, line: 1, from: Dongdaemun, to: City Hall, run: 8, trains: 1}
  - {id: x2, line: 1, from: City Hall, to: Sindorim, run: 19, trains: 3}
  # Line 2 is a ring. Each direction keeps its own trains, so each is a line here.
  - {id: x7, line: 2 outer, from: Sindorim, to: Sadang, run: 17, trains: 3}
  - {id: x9, line: 2 outer, from: Sadang, to: Dongdaemun Stadium, run: 43, trains: 7}
  - {id: x11, line: 2 outer, from: Dongdaemun Stadium, to: City Hall, run: 7, trains: 1}
  - {id: x13, line: 2 outer, from: City Hall, to: Sindorim, run: 23, trains: 4}
  - {id: x12, line: 2 inner, from: City Hall, to: Dongdaemun Stadium, run: 7, trains: 1}
  - {id: x10, line: 2 inner, from: Dongdaemun Stadium, to: Sadang, run: 43, trains: 7}
  - {id: x8, line: 2 inner, from: Sadang, to: Sindorim, run: 17, trains: 3}
  - {id: x14, line: 2 inner, from: Sindorim, to: City Hall, run: 23, trains: 4}
  # Line 4 turns at Sadang and at Hyehwa.
  - {id: x15, line: 4, from: Sadang, to: Dongdaemun Stadium, run: 24, trains: 4}
  - {id: x17, line: 4, from: Dongdaemun Stadium, to: Dongdaemun, run: 2, trains: 0}
  - {id: x19, line: 4, from: Dongdaemun, to: Hyehwa, run: 2, trains: 1}
  - {id: x20, line: 4, from: Hyehwa, to: Dongdaemun, run: 2, trains: 1}
  - {id: x18, line: 4, from: Dongdaemun, to: Dongdaemun Stadium, run: 2, trains: 0}
  - {id: x16, line: 4, from: Dongdaemun Stadium, to: Sadang, run: 24, trains: 4}

# The train on `to` waits for the one that arrives on `from`.
transfers:
  # At City Hall
  - {from: x14, to: x3}
  - {from: x1, to: x12}
  - {from: x4, to: x12}
  # At Sindorim
  - {from: x2, to: x7}
  # At Sadang
  - {from: x16, to: x9}
  - {from: x7, to: x15}
  - {from: x10, to: x15}
  # At Dongdaemun Stadium
  - {from: x15, to: x11}
  - {from: x18, to: x11}
  - {from: x9, to: x16}
  - {from: x12, to: x16}
  - {from: x9, to: x17}
  - {from: x12, to: x17}
  # At Dongdaemun
  - {from: x3, to: x18}
  - {from: x6, to: x18}
