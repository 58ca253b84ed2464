"""What a sheet's labels mean, in English, Korean, Japanese, German, French and Spanish."""

import re
from functools import lru_cache
from typing import Final, Literal

from maxplan.files.decoding import letters_and_digits

# "other" is a known label that the reader has no use for, and "" is text that is no known label.
Meaning = Literal[
    "train",
    "line",
    "station",
    "arrival",
    "departure",
    "time",
    "days",
    "direction",
    "sequence",
    "station code",
    "other",
    "",
]

ARRIVAL: Final = "arrival"
DEPARTURE: Final = "departure"
ARRIVAL_AND_DEPARTURE: tuple[Meaning, ...] = (ARRIVAL, DEPARTURE)
# What a user can say that a column holds.
ROLES = ("train", "line", "station", ARRIVAL, DEPARTURE, "time", "days", "direction", "sequence")

_LABELS: dict[Meaning, str] = {
    ARRIVAL: "a, ar, arr, arrive, arrives, arrival, arrival time, arr time, planned arrival, 도착, 착, 도착시간, 도착시각, 열차도착시간, "
    "着, 到着, 着時刻, 到着時刻, an, ank, ankunft, ankunftszeit, arrivée, heure d'arrivée, heure arrivée, ll, lleg, llega, llegada, "
    "hora de llegada, hora llegada",
    DEPARTURE: "d, dp, dep, dept, depart, departs, departure, departure time, dep time, planned departure, lv, leave, leaves, 출발, 발, "
    "출발시간, 출발시각, 열차출발시간, 発, 出発, 発車, 発時刻, 出発時刻, 発車時刻, ab, abf, abfahrt, abfahrtszeit, heure de départ, heure départ, "
    "s, sal, sale, salida, hora de salida, hora salida",
    "time": "time, 시간, 시각, 時刻, zeit, uhrzeit, heure, horaire, hora",
    "station": "station, stations, station name, stop, stops, stop name, location, place, 역, 역명, 역사명, 역이름, 정차역, 정거장, 駅, 駅名, 停車駅, "
    "bahnhof, bahnhöfe, halt, haltestelle, betriebsstelle, gare, gares, arrêt, estación, estaciones, parada",
    "station code": "station id, station code, stop id, stop code, code, crs, 역사코드, 역코드, 역번호, 駅コード, 駅番号",
    "train": "train, trains, train no, train nr, train number, train id, train name, train code, trip, trip id, headcode, service no, "
    "number, no, nr, 열차, 열차번호, 열차코드, 열번, 列車, 列車番号, zug, züge, zugnummer, zug nr, fahrt, n° train, n° de train, "
    "numéro, numéro de train, numéro du train, tren, trenes, número, número de tren, n° tren, nº tren",
    "line": "line, route, route id, line name, 호선, 노선, 노선명, 선명, 路線, 路線名, 線名, linie, ligne, línea",
    "days": "days, day, day type, runs, running days, days of operation, calendar, service id, date, 요일, 요일별, 요일구분, 주중주말, 운행요일, 운행일, "
    "曜日, 運転日, ダイヤ, tage, tag, verkehrstage, datum, jours, jour, jours de circulation, días, día, fecha",
    "direction": "direction, direction id, dir, 방향, 상하행, 方向, 上下, richtung, sens, sentido, dirección",
    "sequence": "sequence, seq, stop sequence, order, 순번, 순서, 정차순서, 順序, 停車順, folge, reihenfolge, ordre, orden",
    "other": "km, mile, miles, distance, platform, plat, pl, track, zone, note, notes, remarks, type, class, operator, from, to, origin, "
    "destination, 거리, 승강장, 비고, 편성, 종별, 구분, 시발, 종착, 시발역, 종착역, 출발역, 도착역, 행선지, 番線, 備考, 種別, 列車種別, 列車名, 始発, 終着, "
    "行先, 営業キロ, gleis, gl, bemerkung, gattung, von, nach, voie, quai, provenance, vía, andén, notas, origen, destino",
}
_MEANINGS = {
    letters_and_digits(label): meaning for meaning, labels in _LABELS.items() for label in labels.split(",")
}
_NO_STOP_MARKS = frozenset("x i l v pass ps na nan null none レ ㄴ ㅣ ー ǀ 통과 통 通過 通 durch df".split())  # noqa: SIM905
_DITTO_MARKS = frozenset("\" '' 〃 „ do do. ditto dto. id. idem 同 同上 상동".split())  # noqa: SIM905
# Rows and columns that hold times, but not those of the train's own stops.
_OTHER_TIMES = re.compile(
    r"\b(duration|(journey|travel|running|trip) time|timing load|fare|price|(fahr|reise)(zeit|dauer)|dauer|preis|durée|temps de|prix|"
    r"duración|tiempo de|precio|next (working|train)|forms|formed by|wende)\b|소요|운임|所要|運賃",
    re.IGNORECASE,
)
_CONNECTING = re.compile(
    r"\b(connections?|connecting|anschluss|anschlüsse|correspondances?|enlaces?)\b|接続|연계", re.IGNORECASE
)
_REPEATING = re.compile(
    r"\b(every|then at|hourly|alle|stündlich|takt|toutes les|cada)\b|간격|間隔|分毎|毎時", re.IGNORECASE
)
_NAMES_WITH_ROLE = (
    re.compile(r"(?P<name>.+?)[ _,(\[（]+(?P<role>\w+)\.?[)\]）]?"),
    re.compile(r"(?P<role>arr|dep|an|ab)\.? (?P<name>.+)"),
    re.compile(r"(?P<name>.+)(?P<role>[発着])"),
)
# The surest way to name a line comes first.
_LINE_NAMES = (
    re.compile(r"(\d+호선|\d+号線)"),
    re.compile(r"(?i:line|linie|ligne|línea)[ _]([A-Z]{0,3} ?\d+[A-Za-z]?|[A-Z])(?![^\W_])"),
    re.compile(r"([^\W_]{2,}[선線])(?![^\W_])"),
)
_DIRECTION = re.compile("[상하]행|[내외]선|[上下]り")  # these can end as a line's name does


@lru_cache(20_000)
def meaning(label: str) -> Meaning:
    """Returns what a label stands for, or "" if it is not known.

    >>> [meaning(label) for label in ("Arr.", "Zug-Nr.", "비고(운행요일)", "Birk")]
    ['arrival', 'train', 'other', '']
    """
    before_bracket = re.split(r"[(\[（/]", label)[0]
    for text in (label, before_bracket):
        if known := _MEANINGS.get(letters_and_digits(text)):
            return known
    return "other" if _OTHER_TIMES.search(label) or tells_connections(label) else ""


def is_arrival_or_departure(label: str) -> bool:
    return meaning(label) in ARRIVAL_AND_DEPARTURE


def is_lone_capital(text: str) -> bool:
    """Returns whether this is such as "A" or "D", which is more often a name than arrival or departure."""
    return len(text) == 1 and text.isupper()


def split_role(label: str) -> tuple[str, Meaning]:
    """Returns the station's name in a label, and whether the label also says arrival or departure.

    >>> [split_role(label) for label in ("Birk (an)", "dep Birk", "東京発", "Bad A")]
    [('Birk', 'arrival'), ('Birk', 'departure'), ('東京', 'departure'), ('Bad A', '')]
    """
    for pattern in _NAMES_WITH_ROLE:
        match = pattern.fullmatch(label)
        if match and is_arrival_or_departure(match["role"]) and not is_lone_capital(match["role"]):
            return match["name"].rstrip(" ."), meaning(match["role"])
    return label, ""


def means_no_stop(text: str) -> bool:
    """Returns whether a cell is blank, or has a mark for a train that does not stop."""
    key = letters_and_digits(text)
    return not key or key in _NO_STOP_MARKS


def is_ditto(text: str) -> bool:
    """Returns whether a cell says "the same as above"."""
    return text.lower() in _DITTO_MARKS


def has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def tells_connections(text: str) -> bool:
    """Returns whether a label speaks of connecting trains."""
    return bool(_CONNECTING.search(text))


def tells_repeats(text: str) -> bool:
    """Returns whether a cell says such as "then every 30 minutes"."""
    return bool(_REPEATING.search(text))


def line_in_title(title: str) -> str:
    """Returns the line that a title names, or "" if it does not plainly name one.

    >>> [line_in_title(text) for text in ("공사_1호선 시각표(상선)", "Linie S3 nach Aach", "경부선 하행", "weekday_north")]
    ['1호선', 'S3', '경부선', '']
    """
    for pattern in _LINE_NAMES:
        names: set[str] = {name for name in pattern.findall(title) if not _DIRECTION.search(name)}
        if names:
            return names.pop() if len(names) == 1 else ""
    return ""
