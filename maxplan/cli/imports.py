"""`maxplan import`: real timetables to network files."""

from typing import TYPE_CHECKING, Any

import click

from maxplan.cli import options, saving
from maxplan.cli.by_format import FormatGroup, click_option
from maxplan.cli.streams import notice, print_result, progress

if TYPE_CHECKING:
    from maxplan.formats.format import Format

_HELP = """Turn a sheet, records, or a GTFS, LinTim, Netzgrafik or PESP file into a network.

\b
Example:
  maxplan import gtfs feed.zip -o city.yaml
  maxplan import sheet plan.xlsx --link -o study.yaml
"""
_LINK = click.option(
    "--link", is_flag=True, help="Write a small study, which reads this source afresh on every run."
)
_DETAILS = click.option(
    "--details", is_flag=True, help="Also list all assumptions, counts, open ends and lowered times."
)


def _command_for(chosen: "Format") -> click.Command | None:
    """Returns `maxplan import FORMAT`, if the format has such a command."""
    if not chosen.help:
        return None
    from maxplan.formats.options import shown

    declared_options = shown(chosen.options)
    format_options = [declared.name for declared in declared_options]

    # The format's own options are known only at run time.
    def run(
        source: str | tuple[str, ...],
        output: str,
        link: bool,
        encoding: str | None,
        format: str,
        **given: Any,
    ) -> None:
        """Imports, saves and prints the summary."""
        from pathlib import Path

        from maxplan.formats.reading import import_summary
        from maxplan.formats.source import input_files
        from maxplan.formats.study.starting import check_new_study, start_study
        from maxplan.present.page import RowFilter

        chosen_options = {name: given.pop(name) for name in format_options}
        row_filter = RowFilter(**given)
        files = [source] if isinstance(source, str) else source
        if link:
            check_new_study(Path(output), files)
        with progress("Reading") as report:
            summary = import_summary(
                source,
                format=chosen.name,
                encoding=encoding,
                notify=notice,
                progress=report,
                **chosen_options,
            )
        if summary.timetable.compiled:
            row_filter.events(summary.timetable.compiled)  # a slip in these must not follow the writing
        if link:
            start_study(Path(output), summary.timetable, chosen, files, chosen_options, encoding)
            notice(f"Wrote {output}, a study. Every command takes it. Fill in its commented rows.")
        else:  # an import writes a network, whatever the ending
            saving.save(summary.network._replace(source=None), output, input_files(summary.network))
        print_result(summary, format, row_filter)

    files = click.Argument(
        ["source"],
        type=click.Path(readable=False),
        nargs=-1 if chosen.takes_several_files else 1,
        required=True,
    )
    command = click.Command(chosen.name, callback=run, help=chosen.help, params=[files])
    options.output("The network file to write.", required=True)(command)
    _LINK(command)
    command.params += map(click_option, declared_options)
    options.encoding(command)
    if not chosen.has_details:
        return options.form(command)
    _DETAILS(command)
    return options.display_without_line(command) if "line" in format_options else options.display(command)


COMMANDS = [FormatGroup("import", _HELP, _command_for)]
