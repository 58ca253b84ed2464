"""The networks that ship with maxplan."""

from pathlib import Path

DEFAULT = "two-stations"


def bundled() -> dict[str, Path]:
    """Each example's file, by name."""
    package = Path(__file__).parents[2]
    # A wheel carries them inside the package; a checkout keeps them at its top.
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "networks"
    return dict(sorted((path.stem, path) for path in folder.glob("*.yaml")))


def find(name: str) -> Path | None:
    return bundled().get(name.removesuffix(".yaml").replace("_", "-"))


def summary(path: Path) -> str:
    """An example's opening comment line."""
    return path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
