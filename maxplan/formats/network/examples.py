"""The networks that ship with maxplan."""

import os
from pathlib import Path

from maxplan.errors import InputError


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


def files_of(path: Path) -> list[Path]:
    """Returns an example's own file, and then its source if it is a study."""
    return [
        path,
        *(other for other in path.parent.glob(f"{path.stem}.*") if other.suffix != ".yaml" and other != path),
    ]


def copy_example(path: Path, folder: str) -> list[Path]:
    """Copies an example's files into a folder, which is made if need be, and returns the copies."""
    from maxplan.files.atomic import write_files

    copies = {Path(folder, file.name): file.read_bytes() for file in files_of(path)}
    for copy in copies:
        if os.path.lexists(copy):
            raise InputError(f"{copy}: there is such a file already. Choose another folder.")
    try:
        Path(folder).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: this folder cannot be made: {error.strerror}") from None
    write_files(copies)
    return list(copies)
