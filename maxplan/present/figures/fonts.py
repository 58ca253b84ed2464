"""Finding installed fonts for names in any script."""

from contextlib import suppress
from typing import NamedTuple

from matplotlib import font_manager

_BASE_FONT = "DejaVu Sans"  # comes with matplotlib


class FontChoice(NamedTuple):
    families: list[str]  # in the order in which to try them
    missing_letters: set[str]  # that no installed font has


def fonts_for(letters: set[str]) -> FontChoice:
    """Returns the fonts that together show these letters, and makes them known to matplotlib."""
    families = [_BASE_FONT]
    missing = _letters_not_in(font_manager.findfont(_BASE_FONT), letters)
    if not missing:
        return FontChoice(families, missing)
    # The system is asked afresh: matplotlib's own list does not know of fonts installed since.
    for path in sorted(font_manager.findSystemFonts(), key=_plain_fonts_first):
        with suppress(OSError, RuntimeError):  # a file that cannot be read as a font
            still_missing = _letters_not_in(path, missing)
            if still_missing != missing:
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                missing = still_missing
        if not missing:
            break
    return FontChoice(families, missing)


def _letters_not_in(font_path: str, letters: set[str]) -> set[str]:
    font = font_manager.get_font(font_path)
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


def _plain_fonts_first(path: str) -> tuple[bool, bool, str]:
    return "Bold" in path, "Sans" not in path, path
