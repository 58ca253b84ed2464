"""Remakes the README's terminal output and its figure."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
SHOWN = "eigen seoul.yaml"
DRAWN = "plot timetable seoul.yaml --tau 8 --line 1 --delay x1:1:6 -o docs/seoul-line-1.svg"


def maxplan(words: str) -> str:
    command = [sys.executable, "-m", "maxplan", *words.split()]
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, encoding="utf-8").stdout


def with_fresh_output(readme: str) -> str:
    head = "\n\n".join(maxplan(SHOWN).split("\n\n")[:2])
    block = f"```text\n$ maxplan {SHOWN}\n{head}\n…\n```\n"
    return re.sub(
        r"(?<=<!-- output: begin -->\n).*(?=<!-- output: end -->)", lambda _: block, readme, flags=re.DOTALL
    )


if __name__ == "__main__":
    path = ROOT / "README.md"
    path.write_text(with_fresh_output(path.read_text("utf-8")), "utf-8")
    maxplan(DRAWN)
