"""Numbers as people write them: 2, -0.5, .5, 1e-3, 1/3."""

import math
import re

# No two branches match the same digits, so a long run of them fails in linear time.
DECIMAL = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
NUMBER = rf"[-+]?{DECIMAL}(?: ?/ ?{DECIMAL})?"

_NUMBER = re.compile(NUMBER)
_DASHES = "−‐‑‒–—﹣－"


def plain_dashes(text: str) -> str:
    """With a hyphen for the Unicode minus, and for the dashes that word processors put in its place."""
    for dash in _DASHES:
        text = text.replace(dash, "-")
    return text


def parse_number(text: str) -> float | None:
    """The finite number that the text spells, if it spells one."""
    if not text.isascii():
        text = plain_dashes(text)
    if not _NUMBER.fullmatch(text):
        return None
    if "/" in text:
        numerator, denominator = map(float, text.split("/"))
        number = numerator / denominator if 0 < denominator < math.inf else math.nan
    else:
        number = float(text)
    return number if math.isfinite(number) else None
