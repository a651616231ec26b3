"""Units as people write them: alone, with a scale such as `0.1 m/s`, or within a sentence."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from portcal.ingest.tables.words import fold, plain

UNIT_WORD = r"(?i)単位|\bunits?\b"
# A scale with no unit, or one that does not say which way it goes.
SCALE_WORD = (
    r"(?i)10+ ?倍|[十百]倍|[×x*] ?10+\b|[×x*] ?0\.0*1\b|10+分の1|[十百]分の[一1]|"
    r"tenths?\b|hundredths?\b|\b1/10+ ?(?:単位|の値|$|\))|0\.0*1 ?単位|"
    r"(?:multiplied|divided?|scaled) by|10+ ?で割|10+ ?を[掛乗]"
)
_SCALE = re.compile(
    r"(?i)(?:[×x*] ?)?(?:(?P<decimal>0?\.0*1)|1/(?P<divisor>10+)|10\^?[-−](?P<power>[1-3])|"
    r"(?P<tenths>tenths?(?: of(?: an?)?)?))\s*(?P<unit>[^\d.].*)"
)
_DECLARATION = re.compile(
    r"(?i)[\W\d注]*(?:notes?\W*)?(?P<subject>.*?)の?\s*(?:単位|\bunits?\b)\s*"
    r"(?:[はわ:=]|is\b|are\b)?[\s、,:]*(?:in\b)?\s*(?P<unit>.+?)\s*(?:です|である|とする)?[。.\s]*"
)
_SCALE_BEFORE = r"(?:(?:0?\.0*1|1/10+|10\^?[-−][1-3]|tenths? of(?: an?)?) ?)"


class Unit(NamedTuple):
    """A unit as it is printed, and the factor that converts it to the role's own."""

    name: str
    factor: float
    is_scaled: bool = False


def default_unit(units: Mapping[str, float]) -> Unit:
    """Give the first of a role's units, which is assumed where none is stated."""
    return Unit(*next(iter(units.items())))


@lru_cache(maxsize=2**12)
def unit_key(text: str) -> str:
    """Reduce a unit to what matters in comparing it. `%g` is not `g`."""
    return fold(plain(text).replace("%", "percent").replace("°", "deg"))


def parse_unit(text: str, units: Mapping[str, float]) -> Unit | None:
    """Read text that is one of `units` and no more, as `kt`, `(0.1 m/s)` or `単位:cm` is."""
    text = plain(text)
    if len(text) > 80:
        return None
    if (said := declaration(text)) and not said[0]:
        text = said[1]
    text = re.sub(r"(?i)^in\s+|\s*単位$", "", text.strip("()[]【】〔〕<> "))
    scale = 1.0
    if scaled := _SCALE.fullmatch(text):
        scale = (
            float(scaled["decimal"] or 0)
            or (1 / int(scaled["divisor"]) if scaled["divisor"] else 0)
            or 10 ** -int(scaled["power"] or 1)
        )
        text = scaled["unit"]
    key = unit_key(text)
    for name, factor in units.items():
        if key and unit_key(name) == key:
            return Unit(f"{scale:g} {name}" if scaled else name, scale * factor, bool(scaled))
    return None


@lru_cache(maxsize=2**12)
def declaration(text: str) -> tuple[str, str] | None:
    """Give what `風速の単位はノット` or `Unit: kt` speaks of, if anything, and the unit."""
    text = plain(text)
    found = _DECLARATION.fullmatch(text) if len(text) <= 200 else None
    if found is None or not unit_key(found["unit"]):
        return None
    return found["subject"].strip("([【 ,、"), found["unit"].strip("()[]【】 ")


def search_pattern(units: Mapping[str, float]) -> str:
    """Give a pattern, for polars, that finds at least every text that mentions one of `units`."""
    long = [re.escape(plain(name)).replace(r"\ ", " ") for name in units if len(name) > 1]
    letters = (re.escape(name) for name in units if len(name) < 2)
    short = [rf"(?:[(\[【はを]|\bin )\W*[\d./ ]*{name}\b|{name} ?表[示記]" for name in letters]
    return "|".join([UNIT_WORD, *long, *short])


def mentioned_units(text: str, units: Mapping[str, float]) -> list[Unit]:
    """Find `units` within a sentence. A single letter counts only where it must be a unit."""
    text, found = plain(text), []
    for name in sorted(units, key=len, reverse=True):
        spelt = rf"{_SCALE_BEFORE}?{re.escape(plain(name))}"
        if len(name) == 1:
            # A capital M is a magnitude, but a capital G is g.
            spelt = f"(?i:{spelt})" if name == "g" else spelt
            ending = r"(?=\s*(?:[)\]】、,。.]|単位|表[示記]|で|と|$))"
            named = rf"(?<![!-~])(?={spelt} ?(?:単位|表[示記]))"
            lead = rf"[(\[【はを]|\bin |単位\W*|(?i:units?)\W*|{named}"
            pattern = rf"(?:{lead})\s*({spelt}){ending}"
        elif name.isascii():
            pattern = rf"(?i)(?<![a-z/%-])({spelt})(?![a-z\d/-])"
        else:
            pattern = f"({spelt})"
        for mention in re.findall(pattern, text):
            found += [unit] if (unit := parse_unit(mention, units)) else []
        text = re.sub(pattern, " ", text)
    return found
