"""What a sheet's labels mean, in English, Korean, Japanese, German, French and Spanish."""

import re
from functools import lru_cache

from maxplan.files.decoding import folded_name, letters_and_digits

ARRIVAL, DEPARTURE = "arrival", "departure"
ROLES = ("train", "line", "station", ARRIVAL, DEPARTURE, "time", "days", "direction", "sequence")

_WORDS = {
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
_PASSING = {
    "x",
    "i",
    "l",
    "v",
    "pass",
    "ps",
    "na",
    "nan",
    "null",
    "none",
    "レ",
    "ㄴ",
    "ㅣ",
    "ー",
    "ǀ",
    "통과",
    "통",
    "通過",
    "通",
    "durch",
    "df",
}
# Rows and columns that hold times, but not those of the train's own stops.
_NO_STOP = re.compile(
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

_WEEK = (
    "monday mondays mon mo montag montags lundi lun lunes 월요일 月曜",
    "tuesday tuesdays tue tu di dienstag dienstags mardi martes 화요일 火曜",
    "wednesday wednesdays wed we mi mittwoch mittwochs mercredi mer miercoles 수요일 水曜",
    "thursday thursdays thu th do donnerstag donnerstags jeudi jeu jueves 목요일 木曜",
    "friday fridays fri fr freitag freitags vendredi ven viernes 금요일 金曜",
    "saturday saturdays sat sa samstag samstags samedi sam sabado sabados 토요일 土曜",
    "sunday sundays sun su so sonntag sonntags sonn dimanche dim domingo domingos 일요일 日曜 holiday holidays end feiertag feiertage "
    "feries festivo festivos 휴일 休日 祝日",
)
_DAYS = {word: frozenset({day}) for day, words in enumerate(_WEEK) for word in words.split()}
for _words, _days in (
    (
        "weekday weekdays workday day wd mf sx werktag werktags werktage semaine laborable laborables 평일 주중 平日",
        range(5),
    ),
    ("weekend weekends wochenende 주말 土休 土日 週末", (5, 6)),
    ("daily taglich quotidien diario 매일 毎日", range(7)),
):
    _DAYS |= dict.fromkeys(_words.split(), frozenset(_days))
_LETTERS = "월화수목금토일", "月火水木金土日"
_UNTIL = {"-", "–", "~", "to", "bis", "au", "a"}


_MEANING = {
    letters_and_digits(word): meaning for meaning, words in _WORDS.items() for word in words.split(",")
}


@lru_cache(20_000)
def meaning(label: str) -> str:
    """One of `ROLES`, "station code" or "other"; "" if it is no known label.

    >>> [meaning(label) for label in ("Arr.", "Zug-Nr.", "비고(운행요일)", "Birk")]
    ['arrival', 'train', 'other', '']
    """
    return _MEANING.get(letters_and_digits(label)) or _MEANING.get(
        letters_and_digits(re.split(r"[(\[（/]", label)[0]),
        "other" * bool(_NO_STOP.search(label) or _CONNECTING.search(label)),
    )


def split_role(label: str) -> tuple[str, str]:
    """A station's name, and whether the label says arrival or departure.

    >>> [split_role(label) for label in ("Birk (an)", "dep Birk", "東京発", "Bad A")]
    [('Birk', 'arrival'), ('Birk', 'departure'), ('東京', 'departure'), ('Bad A', '')]
    """
    for pattern in (
        r"(?P<name>.+?)[ _,(\[（]+(?P<role>\w+)\.?[)\]）]?",
        r"(?P<role>arr|dep|an|ab)\.? (?P<name>.+)",
        r"(?P<name>.+)(?P<role>[発着])",
    ):
        match = re.fullmatch(pattern, label)
        if (
            match
            and (role := meaning(match["role"])) in (ARRIVAL, DEPARTURE)
            and not (len(match["role"]) == 1 and match["role"].isupper())
        ):
            return match["name"].rstrip(" ."), role
    return label, ""


def is_passing(text: str) -> bool:
    """Blank, or a mark for a train that does not stop."""
    return not (key := letters_and_digits(text)) or key in _PASSING


def tells_connections(text: str) -> bool:
    return bool(_CONNECTING.search(text))


def is_ditto(text: str) -> bool:
    return text.lower() in (
        '"',
        "''",
        "〃",
        "„",
        "do",
        "do.",
        "ditto",
        "dto.",
        "id.",
        "idem",
        "同",
        "同上",
        "상동",
    )


def tells_repeats(text: str) -> bool:
    return bool(_REPEATING.search(text))


@lru_cache(20_000)
def days_meant(label: str, *, in_title: bool = False) -> frozenset[int]:
    """The days of the week that a label names, with Monday as 0. In a title, short words such as "so" mean none.

    >>> sorted(days_meant("Mo-Fr")), sorted(days_meant("금토일")), sorted(days_meant("平日 姪浜方面", in_title=True))
    ([0, 1, 2, 3, 4], [4, 5, 6], [0, 1, 2, 3, 4])
    """
    for letters in _LETTERS:
        if label and not label.strip(letters + " ,・"):
            return frozenset(letters.index(letter) for letter in label if letter in letters)
    found = {day for word, days in _DAYS.items() if not word.isascii() and word in label for day in days}
    tokens = [folded_name(token) for token in re.findall(r"[^\W\d_]+|[-–~]", label)]
    is_short = (
        in_title
        and sum(token.isalpha() and token not in _DAYS and token not in _UNTIL for token in tokens) > 0
    )
    for at, token in enumerate(tokens):
        if at >= 2 and tokens[at - 1] in _UNTIL and token in _DAYS and tokens[at - 2] in _DAYS:
            first, last = min(_DAYS[tokens[at - 2]]), max(_DAYS[token])
            found.update(day % 7 for day in range(first, last + 1 + 7 * (last < first)))
        elif token in _DAYS and not (is_short and len(token) <= 3):
            found.update(_DAYS[token])
    is_negated = bool(
        re.search(r"\b(not|except|nicht|außer|sauf|excepto)\b|제외|운휴|運休|除く", label, re.IGNORECASE)
    )
    return frozenset(set(range(7)) - found if found and is_negated else found)


def line_named(text: str) -> str:
    """The line that a title names, if it plainly names one.

    >>> [line_named(text) for text in ("공사_1호선 시각표(상선)", "Linie S3 nach Aach", "경부선 하행", "weekday_north")]
    ['1호선', 'S3', '경부선', '']
    """
    for pattern in (
        r"(\d+호선|\d+号線)",
        r"(?i:line|linie|ligne|línea)[ _]([A-Z]{0,3} ?\d+[A-Za-z]?|[A-Z])(?![^\W_])",
        r"([^\W_]{2,}[선線])(?![^\W_])",
    ):
        found = [
            name
            for name in dict.fromkeys(re.findall(pattern, text))
            if not re.search("[상하]행|[내외]선|[上下]り", name)
        ]
        if found:
            return found[0] if len(found) == 1 else ""
    return ""
