"""The literature's layouts: lines of numbers."""

from fjspf._formats.text.fjs import fjs_lines
from fjspf._formats.text.layouts import TEXT_FORMATS, read_layout

__all__ = ["TEXT_FORMATS", "fjs_lines", "read_layout"]
