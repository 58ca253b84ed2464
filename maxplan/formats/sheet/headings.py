"""A table of stations and trains, and what the words above it say: its title, and its rows for train, line and days."""

import re
from typing import NamedTuple

import numpy as np

from maxplan.formats.sheet import words
from maxplan.formats.sheet.blocks import Block
from maxplan.formats.sheet.words import ARRIVAL, DEPARTURE
from maxplan.timetable.values import HOUR

ROLES = (ARRIVAL, DEPARTURE)


class LabelledRow(NamedTuple):
    at: int
    station: str
    role: str
    section: tuple[str, ...]  # what the columns for day, line and direction say of it


class LabelledTable(NamedTuple):
    block: Block
    rows: list[LabelledRow]
    names: int  # the column with the stations


def header_row(table: LabelledTable, role: str) -> int | None:
    """The row that gives each column's train, line or days: by its label, or for trains and days by its look."""
    across = table.block.T
    runs = across.beside()
    above = [run for run in runs if run[0] < table.rows[0].at]
    own = [
        run
        for run in runs
        if run[0] > table.rows[-1].at
        and not table.block.view.is_time[table.rows[-1].at + 1 : run[0], table.block.columns].any()
    ]
    # The labels of the table below may follow this one's at once.
    footer = own[0][:1] if own and own[0][0] == table.rows[-1].at + 1 else []
    for rows in [(above[0] if above else []) + footer * (role == "days"), *above[1:2]]:
        said = {
            row: [
                words.meaning(text)
                for text in across.view.text[max(table.block.columns[0] - 6, 0) : table.block.columns[0], row]
            ]
            for row in rows
        }
        if labelled := [
            row
            for row in rows
            if role in said[row]
            and any(across.labels(row))
            and (role == "train" or set(said[row]) <= {role, ""})
        ]:
            return labelled[-1]
        if role == "days":
            return next(
                (
                    row
                    for row in rows
                    if (own_days := set(across.labels(row)) - {""}) and all(map(words.days_meant, own_days))
                ),
                None,
            )
        if role == "train":
            score = {
                row: len({text for text in across.labels(row) if re.search(r"\d", text)})
                for row in rows
                if "station" in said[row] or not set(said[row]) & {"other", "line", "days"}
            }
            best = max(score, key=lambda row: (score[row], row), default=None)
            if best is not None and score[best] >= max(0.4 * len(table.block.columns), 1):
                return best
            plain = [
                row
                for row in score
                if len({text for text in across.labels(row) if not words.is_passing(text)})
                == len(table.block.columns)
                and not any(words.meaning(text) in ROLES for text in across.labels(row) if len(text) > 1)
            ]
            if plain and plain[-1] == table.rows[0].at - 1:
                return plain[-1]
    return None


def title_of(table: LabelledTable) -> str:
    """The words above a table, back to the times of the one before."""
    block = table.block.T if table.block.view.turned else table.block
    view, top = block.view, int(block.rows[0])
    timed = np.flatnonzero(view.is_time[:top, block.columns].any(axis=1))
    left = np.flatnonzero(view.is_time[block.rows, : block.columns[0]].any(axis=0))
    area = np.s_[
        timed[-1] + 1 if len(timed) else 0 : top, left[-1] + 1 if len(left) else 0 : block.columns[-1] + 1
    ]
    rows = (list(texts[found]) for texts, found in zip(view.text[area], view.is_word[area]))
    return " ".join(
        text
        for row in rows
        if len(row) <= 2 and len(row) < len(block.columns) + 1
        for text in row
        if not words.meaning(text)
    )


def half_days(table: LabelledTable, title: str) -> dict[int, int]:
    """By column: 0 or 12 h, where a row of AM and PM, or the title, says which half of the day a train starts in."""
    view, across, halves = table.block.view, table.block.T, {"am": 0, "pm": 12 * HOUR}
    texts = view.text[np.ix_(table.block.rows, table.block.columns)].ravel()
    if any(
        time.half_day or max(time.times) >= 13 * HOUR for text in set(texts) if (time := view.times.get(text))
    ):
        return {}
    for row in (row for run in across.beside()[:1] for row in run):
        said = filled([text.lower().replace(".", "") for text in across.labels(row)])
        if set(said) <= halves.keys():
            return dict(zip(table.block.columns.tolist(), map(halves.__getitem__, said)))
    named = set(re.findall(r"\b[AP]M\b", title.replace(".", "")))
    return dict.fromkeys(table.block.columns.tolist(), halves[named.pop().lower()]) if len(named) == 1 else {}


def filled(labels: list[str]) -> list[str]:
    """As merged cells mean them."""
    filled = labels[:1]
    for label in labels[1:]:
        filled.append(label or filled[-1])
    return filled
