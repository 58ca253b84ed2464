"""Small sources of our own, in each foreign format."""

import datetime
import itertools
import random
from pathlib import Path

CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
RULES = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id,from_trip_id,to_trip_id\n"


def places(**stops):
    """stops.txt, from each stop's name and its metres to the north."""
    rows = (f"{key},{name},{50 + metres / 111_200:.6f},8\n" for key, (name, metres) in stops.items())
    return "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(rows)


def clock(minutes):
    seconds = round(minutes * 60)
    return f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def trip(name, route, calls, block="", service="S"):
    """`calls` reads "A 480, B 490-491, C": a stop with its time in minutes, with arrival and departure, or blank."""
    return name, route, service, block, [(call.split()[0], *call.split()[1:]) for call in calls.split(", ")]


def shuttle(every=20, count=6, route="R", back_route="R"):
    """A - B - C in 21 min with a minute at B. It leaves A at 8:00, and C 25 min later."""
    trips = []
    for n, t in enumerate(range(480, 480 + count * every, every)):
        trips.append(trip(f"out{n}", route, f"A {t}, B {t + 10}-{t + 11}, C {t + 21}"))
        trips.append(trip(f"back{n}", back_route, f"C {t + 25}, B {t + 35}-{t + 36}, A {t + 46}"))
    return trips


def gtfs_files(trips, /, **tables):
    times = []
    for name, *_, calls in trips:
        for at, (stop, *when) in enumerate(calls):
            parts = [clock(float(part)) for part in when[0].split("-")] if when else [""]
            times.append(f"{name},{parts[0]},{parts[-1]},{stop},{at * 5}\n")
    files = {
        "stops": "stop_id,stop_name\n"
        + "".join(f"{s},{s}\n" for s in sorted({c[0] for t in trips for c in t[4]})),
        "routes": "route_id,route_short_name,route_type\n"
        + "".join(f"{r},{r},2\n" for r in sorted({t[1] for t in trips})),
        "trips": "trip_id,route_id,service_id,block_id\n" + "".join(",".join(t[:4]) + "\n" for t in trips),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + "".join(times),
        "calendar": CALENDAR + "S,1,1,1,1,1,0,0,20240101,20240131\n",
    }
    return {f"{name}.txt": text for name, text in (files | tables).items() if text is not None}


def write(files, folder="source"):
    for name, text in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text(text, encoding="utf-8")


# Line 1 runs 1 - 2 - 3 and line 2 runs 3 - 1, in half minutes, with a period of 30 min.
LINTIM = {
    "Config.csv": "# key; value\nperiod_length; 60\ntime_units_per_minute; 2\n",
    "Events.csv": '# header\n1; "departure"; 1; 1; >; 1\n2; "arrival"; 2; 1; >; 1\n3; "departure"; 2; 1; >; 1\n'
    '4; "arrival"; 3; 1; >; 1\n5; "departure"; 3; 2; <; 1\n6; "arrival"; 1; 2; <; 1\n',
    "Timetable.csv": "1; 0\n2; 12\n3; 14\n4; 24\n5; 32\n6; 42\n",
    "Activities.csv": '1; "drive"; 1; 2; 10; 20\n2; "wait"; 2; 3; 1; 4\n3; "drive"; 3; 4; 10; 10\n'
    '4; "drive"; 5; 6; 68; 80  # longer than the period\n5; "change"; 4; 5; 4; 63\n6; "headway"; 1; 5; 6; 52\n7; "sync"; 1; 3; 14; 14\n',
}


PESP = """\
8 4 10
1; 1; 2; 3; 4; 7
2; 2; 3; 1; 3; 5
3; 3; 4; 12; 15; 2
4; 4; 1; 2; 11; 1
5; 1; 3; 2; 8; 0
6; 2; 4; -3; 6; 4
7; 4; 2; 1; 10; 3
8; 3; 1; 3; 12; 6
"""


def netzgrafik():
    """IC 1 runs A - B - C at 120+60, through B; its second section is drawn backwards. S 2 runs C - D one way, at 30."""

    def stamp(time):
        return {"time": time % 60, "consecutiveTime": time}

    def section(key, run, source, target, *times):
        keys = ("sourceDeparture", "targetArrival", "targetDeparture", "sourceArrival")
        ends = {
            "sourceNodeId": source,
            "targetNodeId": target,
            "sourcePortId": key * 10,
            "targetPortId": key * 10 + 1,
        }
        return {
            "id": key,
            "trainrunId": run,
            **ends,
            "travelTime": {"time": times[1] - times[0]},
            **dict(zip(keys, map(stamp, times))),
        }

    nodes = [
        {"id": n, "betriebspunktName": name, "positionX": n, "positionY": 2, "connectionTime": "4"}
        for n, name in enumerate("ABCD")
    ]
    nodes[1]["transitions"] = [{"port1Id": 11, "port2Id": 21, "isNonStopTransit": True}]
    nodes[2]["connections"] = [{"port1Id": 20, "port2Id": 30}]
    category = {"minimalTurnaroundTime": 8, "sectionHeadway": 2}
    return {
        "nodes": nodes,
        "trainrunSections": [
            section(1, 1, 0, 1, 65, 135, 225, 295),
            section(2, 1, 2, 1, 215, 225, 135, 145),
            section(3, 2, 2, 3, 0, 12, 48, 60),
        ],
        "trainruns": [
            {"id": 1, "name": "1", "categoryId": 0, "frequencyId": 0},
            {"id": 2, "name": "2", "categoryId": 1, "frequencyId": 1, "direction": "one_way"},
        ],
        "metadata": {
            "trainrunCategories": [
                {"id": 0, "shortName": "IC", **category},
                {"id": 1, "shortName": "S", **category},
            ],
            "trainrunFrequencies": [
                {"id": 0, "frequency": 120, "offset": 60},
                {"id": 1, "frequency": 30, "offset": 0},
            ],
        },
    }


def records(days, seed=0, trains=20):
    """Vehicles that run A-B-C and back, too far apart to meet, as TIDES stop visits.

    Planned: runs of 10 min, a stop of 2 and a turnaround of 8. They need 9, 1 and 5. A run takes 2 min more with
    chance 0.2, and a vehicle's first start is 10 min late with chance 0.25.
    """
    rng = random.Random(seed)
    rows = [
        "service_date,trip_id_performed,route_id,stop_id,schedule_arrival_time,schedule_departure_time,actual_arrival_time,actual_departure_time"
    ]
    for day, vehicle in itertools.product(range(days), range(trains)):
        midnight, start = datetime.datetime(2026, 1, 1) + datetime.timedelta(day), 300 + 59 * vehicle
        ready = start + 10 * (rng.random() < 0.25)
        for way, plan in (("ABC", start), ("CBA", start + 30)):
            arrives = None, None
            for at, station in enumerate(way):
                departs = (plan + 12 * at, max(plan + 12 * at, ready)) if at < 2 else (None, None)
                times = [
                    "" if time is None else (midnight + datetime.timedelta(minutes=time)).isoformat()
                    for time in (arrives[0], departs[0], arrives[1], departs[1])
                ]
                rows.append(",".join([str(midnight.date()), f"{way}{vehicle}", "S", station, *times]))
                if at < 2:
                    arrives = departs[0] + 10, max(departs[0] + 10, departs[1] + 9) + 2 * (rng.random() < 0.2)
                    ready = arrives[1] + (5 if at else 1)
    return "\n".join(rows) + "\n"
