"""The networks that ship with maxplan."""

from pathlib import Path


def paths_by_name() -> dict[str, Path]:
    """Returns each example's file, by its name."""
    package = Path(__file__).parents[2]
    # A wheel carries them inside the package; a checkout keeps them at its top.
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "networks"
    return dict(sorted((path.stem, path) for path in folder.glob("*.yaml")))


def find(name: str) -> Path | None:
    """Returns the file of the example with this name, if there is one."""
    return paths_by_name().get(name.removesuffix(".yaml").replace("_", "-"))


def summary(path: Path) -> str:
    """Returns an example's opening comment line."""
    return path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
