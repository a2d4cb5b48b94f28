"""Which of the installed fonts a picture's text needs."""

import warnings

from edmonds._extras import extra

_PLACEHOLDERS = ("Last Resort", "LastResort", ".LastResort")  # these claim every character, and draw a box for it


def find_fonts(text: str) -> tuple[list[str], set[str]]:
    """The user's font families followed by the fallbacks that the text needs, and the characters that none has."""
    fonts = extra("matplotlib.font_manager", "plot")
    families, missing = list(extra("matplotlib", "plot").rcParams["font.family"]), set(text)

    def drawn_by(family: str) -> set[str]:
        try:
            font = fonts.get_font(fonts.findfont(fonts.FontProperties(family=[family])))
            font.set_size(9, 72)
        except (OSError, RuntimeError):  # removed since Matplotlib listed it, or made of bitmaps
            return set()
        return {character for character in missing if font.get_char_index(ord(character))}

    for family in families:
        missing -= drawn_by(family)
    regular = {font.name for font in fonts.fontManager.ttflist if font.style == "normal" and font.weight == 400}
    for family in sorted(regular, key=lambda name: ("Sans" not in name, name)):
        if missing and not family.startswith(_PLACEHOLDERS) and (found := drawn_by(family)):
            families.append(family)
            missing -= found
    return families, missing


def warn_of_missing(characters: set[str]) -> None:
    shown = " ".join(sorted(characters)[:6]) + (" and more" if len(characters) > 6 else "")
    cache = extra("matplotlib", "plot").get_cachedir()
    warnings.warn(
        f"no installed font has a glyph for {shown}, so the picture shows boxes. Save it as .svg, or install a font "
        f"for that script, such as one of the Noto fonts, and delete fontlist-*.json in {cache}",
        stacklevel=3,
    )
