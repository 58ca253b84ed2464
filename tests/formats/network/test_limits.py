import random
from pathlib import Path

import pytest

import maxplan
from maxplan import limits
from tests.fuzz import TARGETS, mutated
from tests.samples import TIMED, loop


def test_an_alias_bomb(refusal):
    text = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 15))
    assert "with aliases expanded" in refusal(text)


def test_deep_nesting(refusal):
    assert "nested deeper" in refusal("segments: " + "[" * 50 + "]" * 50)


def test_events_are_counted_before_they_are_made(refusal):
    assert "the limit is 4,000,000" in refusal(TIMED.replace("every: 30", "every: 0.001s"))


def test_a_huge_file_is_not_read():
    with Path("big.yaml").open("wb") as stream:
        stream.truncate(limits.YAML_BYTES + 1)
    with pytest.raises(maxplan.InputError, match="larger than the limit"):
        maxplan.load("big.yaml")


@pytest.mark.parametrize(
    "command",
    [
        "schedule net.yaml --periods 99999999999",
        "schedule net.yaml --start 0 --periods 99999999999",
        "simulate-delay net.yaml --tau 11 --periods 99999999999",
        "simulate-delay net.yaml --tau 11 --delay a:99999999999:1",
        "punctuality net.yaml --tau 11 --periods 99999999999",
        "punctuality net.yaml --tau 11 --runs 99999999999",
    ],
)
def test_endless_work_is_refused(cli, load, command):
    load(loop())
    assert cli(command).status == 2


@pytest.mark.parametrize("target", TARGETS)
def test_damaged_input_gives_a_result_or_a_clear_error(cli, target):
    statuses = {cli(mutated(target, random.Random(seed))).status for seed in range(120)}
    assert {0, 2} <= statuses <= {0, 1, 2}
