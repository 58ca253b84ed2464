"""Random networks in random layouts.

A layout is a template: the same seed with other values gives the same bytes around them. So it says, with no
help from the code under test, what a file must be after an edit of its values.
"""

import codecs
import random
from pathlib import Path

STATIONS = ["Aach", "Zürich", "Birk #2", "Cole, Ost"]
ENCODINGS = [
    ("utf-8", b""),
    ("utf-8", b""),
    ("utf-8", codecs.BOM_UTF8),
    ("utf-16-be", codecs.BOM_UTF16_BE),
    ("utf-16-le", codecs.BOM_UTF16_LE),
    ("cp1252", b""),
]
TIMES = ("departs", "arrives")


def random_tables(rng, *, every=False):
    """Returns two trains that run through all stations, with transfers. Times are minutes."""
    segments = []
    for line in "RS":
        time = rng.randrange(15)
        repeat = {"every": rng.choice([20, 30])} if every else {}
        for leg in range(3):
            run = rng.randint(5, 9)
            row = {"id": f"{line}{leg}", "line": line, "from": STATIONS[leg], "to": STATIONS[leg + 1]}
            row |= {"departs": time, "arrives": time + run, "run": run - 1} | repeat
            segments.append(row | ({"next": "none"} if leg == 2 else {}))
            time += run + rng.randint(1, 3)
    transfers = [{"from": f"R{leg}", "to": f"S{leg + 1}", "time": rng.randint(1, 9)} for leg in range(2)]
    return {"segments": segments, "transfers": transfers}


class Layout:
    def __init__(self, seed):
        self.seed = seed

    def write(self, tables):
        files = self.files(tables)
        for path, data in files.items():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(data)
        return files

    def files(self, tables):
        """Returns the bytes of each file. It also notes the comments, and the cells that maxplan ignores."""
        self.rng = rng = random.Random(self.seed)
        self.comments = []
        self.ignored = []
        self.anchors = {}
        self.clock = rng.choice([None, "{:02}:{:02}", "{}:{:02}", "{:02}:{:02}:00"])
        self.codec, mark = rng.choice(ENCODINGS)
        texts = {}
        lines = [self.comment().strip(), f"period: 60{self.comment()}", "defaults: {dwell: 1}"]
        for name, rows in tables.items():
            if rng.random() < 0.35:
                path = rng.choice(["", "tables/"]) + f"{name}.csv"
                lines.append(f"{name}: {path}{self.comment()}")
                texts[Path(path)] = self.csv_lines(rows)
            else:
                lines += self.yaml_lines(name, rows)
        texts[Path("net.yaml")] = lines
        files = {}
        for path, lines in texts.items():
            newline = rng.choice(["\n", "\r\n"])
            text = "\n".join(lines) + rng.choice(["\n", "\n", "", "\n\n"])
            files[path] = mark + text.replace("\n", newline).encode(self.codec)
        return files

    def comment(self):
        if self.rng.random() < 0.7:
            return ""
        self.comments.append(f"# note {len(self.comments)}, für: {{you}}")
        return "  " + self.comments[-1]

    def plain(self, key, value):
        return self.clock.format(*divmod(480 + value, 60)) if key in TIMES and self.clock else str(value)

    def scalar(self, key, value):
        quote = self.rng.choice(["", "", "'", '"'])
        text = self.plain(key, value)
        if value in STATIONS[2:]:
            quote = quote or '"'
        if key in ("from", "to", "line") and self.rng.random() < 0.3:
            if text in self.anchors:
                return f"*{self.anchors[text]}"
            self.anchors[text] = f"a{len(self.anchors)}"
            return f"&{self.anchors[text]} {quote}{text}{quote}"
        return f"{quote}{text}{quote}"

    def yaml_lines(self, name, rows):
        rng = self.rng
        is_flow_list = rng.random() < 0.2
        indent = "  " if is_flow_list else rng.choice(["", "  ", "    "])
        lines = [f"{name}:{' [' if is_flow_list else ''}{self.comment()}"]
        for row in rows:
            keys = rng.sample(list(row), len(row))
            entries = [f"{key}:{rng.choice([' ', '  '])}{self.scalar(key, row[key])}" for key in keys]
            start, end = (indent, ",") if is_flow_list else (f"{indent}- ", "")
            style = rng.choice(
                ["one line", "many lines"] if is_flow_list else ["one line", "many lines", "block"]
            )
            if style == "one line":
                lines.append(f"{start}{{{rng.choice([', ', ',   ']).join(entries)}}}{end}{self.comment()}")
            elif style == "many lines":
                lines += [f"{start}{{", *(f"{indent}    {entry},{self.comment()}" for entry in entries)]
                lines.append(f"{indent}  }}{end}")
            else:
                for number, entry in enumerate(entries):
                    lines.append(f"{indent + '  ' if number else start}{entry}{self.comment()}")
                    lines += filter(None, [self.comment()])
            if rng.random() < 0.2:
                lines.append(self.comment())
        return [*lines, "  ]"] if is_flow_list else lines

    def csv_lines(self, rows):
        rng = self.rng
        delimiter = rng.choice(",;\t|")
        keys = list(dict.fromkeys(key for row in rows for key in row))
        keys += rng.choice([[], ["", ""], ["remark", "remark"]])
        rng.shuffle(keys)
        lines = [*rng.choice([[], ["Winter draft", ""]]), delimiter.join(key.title() for key in keys)]
        for row in rows:
            cells = []
            for key in keys:
                if key in ("", "remark"):
                    forms = ["by {}", ' "by ""{}"""', f'"by{delimiter}\n{{}}"', "by {}  "]
                    self.ignored.append(rng.choice(forms).format(f"Müller {len(self.ignored)}."))
                    cells.append(self.ignored[-1])
                else:
                    form = rng.choice(["{}", "{}", '"{}"', " {} ", ' "{}"'])
                    text = self.plain(key, row.get(key, ""))
                    cells.append(('"{}"' if "," in text else form).format(text))
            lines += [delimiter.join(cells), *rng.choice([[], [], [""], [delimiter * 2]])]
        return lines

    def lost_words(self):
        """Returns the comments and ignored cells that no file has any more."""
        paths = [Path("net.yaml"), *Path().rglob("segments.csv"), *Path().rglob("transfers.csv")]
        text = "".join(path.read_bytes().decode(self.codec) for path in paths).replace("\r\n", "\n")
        return [words for words in self.comments + self.ignored if words not in text]
