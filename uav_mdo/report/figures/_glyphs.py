"""Letters that a plot's font lacks. The page needs none of this, since the browser draws its text."""

from functools import cache

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text


def with_all_glyphs(figure: Figure) -> Figure:
    """Each such letter is taken from another installed font, or else spelled out as its code: never an empty box."""
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        font = get_font(findfont(text.get_fontproperties()))
        lacking = [
            letter
            for letter in dict.fromkeys(text.get_text())
            if letter != "\n" and not font.get_char_index(ord(letter))
        ]
        families = {letter: _family_with(letter) for letter in lacking}
        codes = {ord(letter): letter.encode("unicode_escape").decode() for letter in lacking if not families[letter]}
        text.set_text(text.get_text().translate(codes))
        text.set_fontfamily([*text.get_fontfamily(), *dict.fromkeys(filter(None, families.values()))])
    return figure


@cache
def _family_with(letter: str) -> str | None:
    for family in sorted({font.name for font in fontManager.ttflist if font.style == "normal" and font.weight == 400}):
        try:
            found = get_font(findfont(FontProperties(family=[family]))).get_char_index(ord(letter))
        except (OSError, RuntimeError):  # a font that cannot be scaled, or is gone
            continue
        if found and not family.startswith("Last Resort"):
            return family
    return None
