"""A train on the clock, before it is known whether the day repeats.

A reader of a day lists every `Journey`. `periods.fold_day` groups those that repeat each other, and the reader makes
one `Trip` of each group. So 50 journeys, 20 minutes apart, become one trip with a period of 20 minutes.
A source that is periodic already has no journeys.
"""

from typing import NamedTuple

JourneyKey = tuple[int, str]  # its start, and its trip's id


class Journey(NamedTuple):
    """One train at one time of the day, under the source's own ids.

    Its times are offsets, so that journeys which differ only in their start can share them.
    """

    start: int  # from the midnight of the service day
    trip_id: str  # journeys that the source gives as one, with a frequency, share it
    route: str
    block: str  # the source's id of its vehicle; may be empty
    stops: tuple[str, ...]  # the platforms
    stations: tuple[str, ...]
    offsets: list[int]  # from the start: each leg's departure and arrival in turn
    no_pickup: tuple[bool, ...]  # by stop
    no_drop_off: tuple[bool, ...]

    @property
    def key(self) -> JourneyKey:
        """What tells it from every other journey, and sorts it by its start."""
        return self.start, self.trip_id

    def time(self, leg: int, *, arrival: bool) -> int:
        """Returns when this leg departs, or arrives."""
        return self.start + self.offsets[2 * leg + arrival]

    @property
    def departure_offsets(self) -> list[int]:
        return self.offsets[::2]

    @property
    def arrival_offsets(self) -> list[int]:
        return self.offsets[1::2]

    @property
    def duration(self) -> int:
        return self.offsets[-1]

    @property
    def end(self) -> int:
        return self.start + self.duration
