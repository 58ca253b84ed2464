from pathlib import Path

import pytest

import maxplan
from tests.formats.sources import gtfs_files, write


class Result:
    def __init__(self, cli, summary):
        self.summary, self.graph = summary, maxplan.load("out.yaml")
        self.verdict = maxplan.stability(self.graph, require="feasible")
        assert self.verdict.passed
        self.period = summary["period"]

    def links(self, kind):
        """The minimum and the planned time of each constraint of a kind."""
        return {
            (c.source, c.target): (c.time, c.time + c.slack) for c in self.verdict.tightest if c.kind == kind
        }


@pytest.fixture
def imported(cli):
    def run(kind, options="", source="source"):
        outcome = cli("import", kind, Path(source), "-o out.yaml --format json", options)
        assert outcome.status == 0, outcome.err
        return Result(cli, outcome.json)

    return run


@pytest.fixture
def gtfs(imported):
    def run(trips, options="", **tables):
        write(gtfs_files(trips, **tables))
        return imported("gtfs", options)

    return run
