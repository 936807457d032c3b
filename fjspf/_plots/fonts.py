"""Finds fonts for names in scripts that matplotlib's own font lacks, such as Chinese."""

import logging

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

logger = logging.getLogger("fjspf")

PLACEHOLDERS = "Last Resort"  # newer matplotlibs ship this font, with a box for every character


def add_fallback_fonts(ax: Axes) -> None:
    texts = [text for text in ax.findobj(Text) if not text.get_text().isascii()]
    if not texts:
        return
    usual = font_manager.findfont(texts[0].get_fontproperties())
    missing = _lacking(usual, {char for text in texts for char in text.get_text()} - {"\n"})
    if missing:
        families = _families_for(missing)
        for text in texts:
            text.set_fontfamily([*text.get_fontfamily(), *families])


def _families_for(missing: set[str]) -> list[str]:
    fonts = font_manager.fontManager.ttflist
    files = {
        font.name: font.fname for font in fonts if (font.style, font.weight) == ("normal", 400)
    }
    placeholders = [family for family in files if family.startswith(PLACEHOLDERS)]
    families = []
    for family in sorted(files.keys() - placeholders):
        if (left := _lacking(files[family], missing)) != missing:
            families.append(family)
            missing = left
        if not missing:
            return families
    logger.warning("no installed font can draw %r", "".join(sorted(missing))[:20])
    return families + placeholders


def _lacking(file: str, characters: set[str]) -> set[str]:
    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):  # removed since matplotlib listed it
        return characters
    return {char for char in characters if not font.get_char_index(ord(char))}
