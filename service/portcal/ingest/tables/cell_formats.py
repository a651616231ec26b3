"""A workbook's cell as text, with whatever words its number format shows beside the number."""

import re
from datetime import date, time, timedelta
from functools import lru_cache

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|((?i:general)|G/標準|[0#?.,]+|[eE][-+])|(.)')


def cell_text(value: object, number_format: str = "General") -> str:
    """Write a value in full. `40` in the format `0" kt"` is `40 kt`."""
    match value:
        case None:
            return ""
        case bool():
            return str(value)
        case date() | time():
            return value.isoformat()
        case timedelta():
            minutes, seconds = divmod(value.total_seconds(), 60)
            return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        case int() | float():
            is_percent = any(token[4] == "%" for token in _TOKEN.finditer(number_format))
            shown = round(value * 100, 10) if is_percent else value
            return _with_words(shown, _pieces(number_format))
        case _:
            return str(value)


@lru_cache(maxsize=2**10)
def _pieces(number_format: str) -> tuple[str, ...]:
    """Split the format of positive numbers into words, digits, words, digits and so on."""
    pieces = [""]
    for token in _TOKEN.finditer(number_format):
        quoted, escaped, digits, other = token.groups()
        if other == ";":
            break
        if other in ("@", "/"):  # text or a fraction
            return ("",)
        is_in_words = len(pieces) % 2 == 1
        words = quoted or escaped or other or ""
        if (digits and is_in_words) or (words and not is_in_words):
            pieces.append("")
        pieces[-1] += digits or words
    return (*pieces, "") if len(pieces) % 2 == 0 else tuple(pieces)


def _with_words(value: float, pieces: tuple[str, ...]) -> str:
    if len(pieces) < 3:
        return _number(value)
    # Words between the digits, as in 0"°"00"′" or 0"."0, share them out from the right.
    whole, point, fraction = _number(value).partition(".")
    text = point + fraction + pieces[-1]
    if len(pieces) > 3 and pieces[-2].startswith("."):  # words before the point: 0"°".00"′"
        text = f"{pieces[-3]}.{fraction.ljust(len(pieces[-2]) - 1, '0')}{pieces[-1]}"
        pieces = pieces[:-2]
    for at in range(len(pieces) - 2, 1, -2):
        width = max(len(pieces[at].partition(".")[0].replace(",", "")), 1)
        whole = whole.zfill(width + 1)
        whole, text = whole[:-width], pieces[at - 1] + whole[-width:] + text
    return (pieces[0].strip("+ ") + whole + text).strip()


def _number(value: float) -> str:
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return str(int(value) if is_whole else value)
