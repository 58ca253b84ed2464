"""The last step of reading a table, for YAML and CSV alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from maxplan.errors import Problems
from maxplan.timetable.cells import convert
from maxplan.timetable.network import Table


def table_of_texts(blank: Table, texts: Mapping[str, Sequence[str]], unit: str, problems: Problems) -> Table:
    """Returns `blank` with these columns of text read into it, and with what writing it back needs to know."""
    numbers = [key for key in texts if not blank.fields[key].is_text]
    decimal_commas = frozenset(key for key in numbers if "," in "".join(texts[key]))
    table = convert(blank, dict(texts), unit, problems)
    return replace(table, source_rows=np.arange(len(table)), decimal_commas=decimal_commas)
