"""Which file each CSV table of a network is written to."""

import os
from functools import cached_property
from itertools import count
from pathlib import Path

from maxplan import limits
from maxplan.errors import InputError, Problems
from maxplan.files import yaml_nodes
from maxplan.files.decoding import Reading
from maxplan.timetable.network import Network


class TableFiles:
    """Chooses names beside the YAML file, so that no file is lost that is not this network's to replace."""

    def __init__(self, network: Network, yaml_path: Path, keep: frozenset[Path]) -> None:
        read = network.as_read
        self.yaml_path = yaml_path
        self.is_in_place = read is not None and read.yaml_file.real_path == _real(yaml_path)
        self._kept = set(map(_real, keep))
        self._read_from = {file.real_path for file in read.csv_files.values()} if read else set()
        self._encoding = read.encoding if read else None

    def path_for(self, table: str) -> Path:
        """Returns NAME.TABLE.csv; or, if another file has that name, NAME.TABLE-2.csv and so on.

        A file that is to be kept is returned all the same, for writing to refuse it.
        """
        for number in count(1):
            label = table if number == 1 else f"{table}-{number}"
            path = self.yaml_path.with_name(f"{self.yaml_path.stem}.{label}.csv")
            if not os.path.lexists(path) or _real(path) in self._kept or self._may_replace(table, path):
                break
        return path

    def _may_replace(self, table: str, path: Path) -> bool:
        """Returns whether the file is this table of the YAML file that is being replaced, and no input of a copy."""
        if _real(path) in self._read_from and not self.is_in_place:
            return False
        name = self._earlier_values.get(table)
        return name is not None and os.path.abspath(self.yaml_path.parent / name) == os.path.abspath(path)

    @cached_property
    def _earlier_values(self) -> dict[str, str]:
        """The single values of the YAML file that is being replaced; none if there is no such file."""
        if not os.path.isfile(self.yaml_path):
            return {}
        try:
            text = Reading(self._encoding, lambda _: None).file(self.yaml_path, limits.YAML_BYTES)
            root = yaml_nodes.parse(text, str(self.yaml_path), Problems())
        except InputError:
            return {}
        entries = root.items() if isinstance(root, yaml_nodes.Mapping) else ()
        return {key.strip().lower(): value for key, value in entries if isinstance(value, str)}


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))
