"""The `maxplan` command, and how each way of ending becomes an exit status."""

import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from maxplan import __version__
from maxplan.cli import compare, cycle, delay, exports, imports, improve, pictures, starting, timetable
from maxplan.cli.streams import notice
from maxplan.errors import InfeasibleError, MaxplanError, naming_flags

_PURPOSES = {
    "Bring a timetable in": ("import", "examples", "schema"),
    "See whether it holds, and where it is weak": (
        "stability",
        "hotspots",
        "simulate-delay",
        "recovery",
        "punctuality",
    ),
    "See how often trains can run": ("eigen", "model"),
    "Make it better": ("improve", "schedule", "diff"),
    "Pass it on": ("report", "plot", "export"),
}


class _ByPurpose(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for purpose, names in _PURPOSES.items():
            with formatter.section(purpose):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].get_short_help_str(100)) for name in names]
                )


@click.group(cls=_ByPurpose, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="maxplan")
def maxplan() -> None:
    """Analyse railway timetables: whether they hold, where they are weak, and what to change.

    NETWORK is a YAML file; a sheet or a matrix; a GTFS, LinTim or Netzgrafik source; - for standard input; or the name of a
    bundled example. The exit status is 0 when done, 1 when the timetable fails the check or cannot be made, and 2 for bad input.

    \b
    Example:
      maxplan hotspots feed.zip
      maxplan improve feed.zip -o better.yaml
      maxplan eigen seoul.yaml
    """


for module in (cycle, timetable, delay, improve, compare, imports, exports, pictures, starting):
    for command in module.COMMANDS:
        maxplan.add_command(command)


def _with_each_file_flagged(arguments: Sequence[str]) -> list[str]:
    """Returns the arguments with --against before each of its files.

    click takes one value for an option, but a shell makes `--against *.csv` several.
    """
    words: list[str] = []
    for word in arguments:
        is_more = (
            words[-2:-1] == ["--against"]
            and word.lower().endswith((".csv", ".gz", ".txt", ".tsv"))
            and word[0] != "-"
        )
        words += ["--against", word] if is_more else [word]
    return words


def _usage_message(error: click.ClickException) -> str:
    message = error.format_message()
    if isinstance(error, click.UsageError) and error.ctx and "Usage:" not in message:
        return f"{message}\nSee `{error.ctx.command_path} --help`."
    return message


def run(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status of a command, after running it. Only a verdict gives 1, so that a gate can trust it."""
    try:
        words = _with_each_file_flagged(sys.argv[1:] if arguments is None else arguments)
        with naming_flags():
            return int(maxplan.main(words, "maxplan", standalone_mode=False) or 0)
    except click.ClickException as error:
        notice(_usage_message(error))
    except MaxplanError as error:
        notice(str(error))
        return 1 if isinstance(error, InfeasibleError) else 2
    except (click.Abort, KeyboardInterrupt):
        notice("Interrupted.")
        return 130
    except MemoryError:
        notice("There is not enough memory for this input.")
    except OSError as error:
        notice(f"{error.filename or 'Input or output'} failed: {error.strerror or error}")
    except Exception as error:
        if os.environ.get("MAXPLAN_DEBUG"):
            raise
        notice(f"Internal error: {error!r}\nThis is a bug in maxplan. MAXPLAN_DEBUG=1 shows where it arose.")
    return 2


def main() -> NoReturn:
    """Runs the command of this process, and ends the process."""
    # Nothing here multiplies float matrices, and starting BLAS threads costs time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Reading makes millions of objects but no cycles; looking for some would double its time.
    gc.disable()
    status = run()
    if status == 130:
        os._exit(status)  # a solver may still be at work in its thread, and would not survive an orderly end
    gc.freeze()  # spares the last collection at exit
    sys.exit(status)
