"""The manual stays true."""

import ast
import doctest
import graphlib
import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import maxplan
from maxplan.timetable import schema
from tests.formats import sources
from tests.samples import ROOT, RUSH

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name)
def test_every_command_runs(cli, page):
    # Small stand-ins for the timetables that a reader downloads.
    calendar = sources.CALENDAR + "S,1,1,1,1,1,0,0,20230401,20230430"
    sources.write(sources.gtfs_files(sources.shuttle(15, 40, "11", "12"), calendar=calendar), "feed")
    shutil.make_archive("bart", "zip", "feed")
    sources.write(
        sources.gtfs_files([*sources.shuttle(10, 7), sources.trip("x", "R", "A 483, B 493")]), "day"
    )
    shutil.make_archive("feed", "zip", "day")
    sources.write(sources.LINTIM, "Schweiz_Fernverkehr")
    for name, seed in (("spring.csv", 0), ("summer.csv", 1)):
        Path(name).write_text(sources.records(days=6, seed=seed))
    Path("draft.yaml").write_text(RUSH)
    Path("netzgrafik.json").write_text(json.dumps(sources.netzgrafik()))
    for name, text in zip(
        ("plan.csv", "places.csv", "A.csv"), blocks(page, "csv") * (page.name == "sheets.md")
    ):
        Path(name).write_text(text)
    for text in blocks(page, "yaml"):
        if name := re.match(r"# (\S+\.yaml)\n", text):
            Path(name[1]).write_text(text)

    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        saved = words[-1] if ">" in words else None
        outcome = cli(words[:-2] if saved else words)
        assert (program, outcome.status) == ("maxplan", line.endswith("# exit 1")), line
        if saved:
            Path(saved).write_text(outcome.out, encoding="utf-8")


def test_the_python_page():
    page = ROOT / "docs/python.md"
    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert tried and not failed
    assert [name for name in maxplan.__all__ if not re.search(rf"`{name}\b", page.read_text("utf-8"))] == []


def test_type_checkers_see_the_public_names():
    tree = ast.parse((ROOT / "maxplan/__init__.py").read_text("utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    declared = {name.asname: node.module for node in imports for name in node.names if name.asname}
    assert declared == {name: getattr(maxplan, name).__module__ for name in maxplan.__all__}


def test_the_readme_shows_real_output():
    readme = PAGES[0].read_text("utf-8")
    assert runpy.run_path(ROOT / "docs/remake_readme.py")["with_fresh_output"](readme) == readme


def test_every_key_is_documented():
    keys = {*schema.SETTINGS, *schema.SECTIONS}.union(schema.ORIGIN, *schema.TABLES.values())
    assert [key for key in keys if f"`{key}`" not in (ROOT / "docs/format.md").read_text("utf-8")] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
            headings = re.findall(r"^#+ (.*)", (page.parent / path).read_text("utf-8"), re.MULTILINE)
            assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_architecture_names_only_files_that_exist():
    files = [path.as_posix() for folder in ("maxplan", "tests") for path in (ROOT / folder).rglob("*.py")]
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs/architecture.md").read_text("utf-8"))
    assert len(named) > 20
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []


def layers():
    """Each part of the package with those that it may import, from the table in the architecture page."""
    allowed = {}
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    for part, others in re.findall(r"^\| `([\w/.]+)` \|.*\|(.*)\|$", page, re.MULTILINE):
        named = re.findall(r"`([\w/.]+)`", others)
        assert set(named) <= allowed.keys(), f"{part} imports something that stands below it"
        allowed[part] = {part}.union(*(allowed[other] for other in named))
    return allowed


def test_imports_go_the_way_that_the_architecture_says():
    allowed, package = layers(), ROOT / "maxplan"
    for_all = (
        "errors.py",
        "arrays.py",
        "limits.py",
        "result.py",
        "__init__.py",
        "__main__.py",
        "__version__.py",
    )

    def part_of(path):
        return next((part for part in allowed if path.startswith(part)), path)

    for path in package.rglob("*.py"):
        if path.name in for_all:
            continue
        own = part_of(path.relative_to(package).as_posix())
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("maxplan"):
                for name in node.names:
                    words = [*node.module.split(".")[1:], name.name]
                    if f"{words[0]}.py" not in for_all:
                        is_file = (package / f"{words[0]}.py").exists()
                        used = f"{words[0]}.py" if is_file else part_of("/".join(words))
                        assert used in allowed[own], f"{path} imports {node.module}"


def tells_styles_apart(path):
    """Returns whether a file asks for the style of a network, or picks a value by it."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Attribute) and node.attr in ("timed", "is_day"):
            return True
        if isinstance(node, ast.Attribute) and ast.unparse(node).endswith(("graph.style", "plan.style")):
            return True
        if isinstance(node, ast.Name) and node.id == "by_style":
            return True
    return False


def test_only_the_files_that_the_architecture_lists_tell_the_styles_apart():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    section = page.split("## Counted, timed and day")[1].split("\n## ")[0]
    package = ROOT / "maxplan"
    named = set(re.findall(r"`([\w/]+\.py)`", section))
    asking = {
        path.relative_to(package).as_posix() for path in package.rglob("*.py") if tells_styles_apart(path)
    }
    above_graph = {name for name in asking if not name.startswith(("timetable/", "graph/"))}
    assert above_graph == named - {"graph/styles.py"}


def imported_modules(path):
    """Returns the package's modules that a file imports: at its top, in a function, or only for types."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{name.name}" for name in node.names)}
        elif isinstance(node, ast.Import):
            names |= {name.name for name in node.names}
    return names


def test_no_modules_import_each_other_in_a_circle():
    paths = [path for path in (ROOT / "maxplan").rglob("*.py") if path.name != "__init__.py"]
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in paths}
    imports = {name: imported_modules(path) & modules.keys() for name, path in modules.items()}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # a CycleError names the circle
    assert order.index("maxplan.timetable.network") < order.index("maxplan.graph.graph")
