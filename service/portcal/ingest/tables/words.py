"""What a single cell is: a figure, a ditto mark, no value, or the label of a summary.

The patterns serve Python and polars alike, so they use no look-around.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import polars as pl

ABSENT = r"(?i)^(?:[-−–—―ー/*×?]+|n/?a|#n/a|nan|null|none|unknown|不明|欠測|なし)$"
COMMENT = r'^[\s"]*(?:#\s|##|//|※)'
DITTO_MARKS = (
    *("同上", "〃", "″", "′′", '"', "''", "”", "“", "＂", "々", "同", "仝", "↑", "↓", "同じ"),
    *("同前", "上に同じ", "上と同じ", "上記と同じ", "上記に同じ", "前に同じ", "(同上)", "（同上）"),
    *("同 上", "同　上", "ditto", "Ditto", "do.", "Do.", "do", "same", "Same", "idem", "Idem"),
    *("same as above", "Same as above", "as above", "As above", "DITTO", "ibid", "ibid."),
)
# A number, a year, a date or an angle, perhaps with a unit or a mark.
FIGURE = (
    r"^\W*(?:明治|大正|昭和|平成|令和|西暦|[北南]緯|[東西]経|[明大昭平令約第]|[A-Za-z]{1,2})?\W*"
    r"[\d元](?:[\d\W_年月日時分秒度位号番頃TZ]|明治|大正|昭和|平成|令和|[MSHR]\d)*"
    r"(?:[A-Za-z][A-Za-z/]{0,4}[2²]?|ノット|ガル|タイ)?\W*$"
)
_EXTREMES = r"既往|極値|最大|最小|最高|最低|\b(?:max|min)(?:imum|ima)?\b|\b(?:highest|lowest)\b"
_ESTIMATES = (
    r"確率|再現|期待値|設計|記入例|\breturn\b|\bdesign\b|\d[- ]?(?:year|yr)s?\b|percentile|quantile"
)
_STATISTICS = (
    r"[合小総累]計|^計|総和|平均|平年|中央|最頻|偏差|分散|変動係数|歪度|尖度|"
    r"[件個]数|データ数|標本数|統計[量値]|閾値|しきい値|年間|[通全]年|全期間|"
    r"\b(?:(?:sub)?total|sum|count|mean|average|avg|median|std(?:ev)?|s\.?d|c\.?o?\.?v|variance|"
    r"(?:standard |std\.? ?)dev(?:iation)?|skewness|threshold|annual|overall|statistics|"
    r"summe|gesamt|mittel(?:wert)?|moyenne|somme|promedio|suma)\b|합계|평균|[合总]计"
)
SUMMARY_WORD = rf"(?i){_EXTREMES}|{_ESTIMATES}|{_STATISTICS}"
_WHOLE_SUMMARY = re.compile(
    rf"(?i)\W*(?:(?:grand|all|年|月|\d+[年ヶか港]*)\W*)?(?:(?:{SUMMARY_WORD[4:]})\W*)+"
    r"(?:(?:値|波高?|風速?|加速度|values?|waves?|heights?|winds?|speeds?|period|level|hs|pga)\W*)*"
    r"(?:\(.*\))?\W*"
    r"|.*(?:平均値?|[合小総累]計|\s計)\W*(?:\(.*\))?"
    r"|.*年(?:確率|再現)(?:波高?|風速|値|期待値)?\W*(?:\(.*\))?"
)
# What causes a peak or where it comes from, which no summary is called.
_EVENT = (
    r"台風|低気圧|前線|冬型|季節風|うねり|風浪|地震|^[東西南北]{1,3}$|^[NSEW]{1,3}$|"
    r"\b(?:typhoon|cyclone|hurricane|storm|depression|front|monsoon|swell|earthquake)\b"
)
_SUPPOSED = (
    r"想定|仮想|計画|モデル|級|クラス|相当|レベル|地震動|scenario|model|assumed|hypothetical|class|"
    r"(?:^|\D)\d{1,3}(?:[^\d号]|$)"  # a number that is neither a year nor a typhoon's
)
_COMPARISON = r"を[超越]え|を超過|[上下]回|並み|\bexceed(?:s|ed)\b|\bthan\b"
_CJK_GAP = re.compile(r"(?<=[^\x00-\x7f])\s+(?=[^\x00-\x7f])")
_LONGEST_LABEL = 40


@lru_cache(maxsize=2**14)
def plain(text: str) -> str:
    """Give text in its ordinary width, with single spaces and none inside `合　計`."""
    return _CJK_GAP.sub("", " ".join(unicodedata.normalize("NFKC", text).split()))


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    """Reduce a heading or a name to what matters in comparing it."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def caseless(name: str) -> str:
    """Reduce a name whose punctuation matters, such as an edition's or a zone's."""
    return unicodedata.normalize("NFKC", name).casefold()


def find(pattern: str, text: str) -> re.Match[str] | None:
    """Search in any letter case. A Latin word also ends where Japanese begins: `値はHmax`."""
    return re.search(pattern.replace(r"\b", r"(?a:\b)"), plain(text), re.IGNORECASE)


def tidy_name(text: pl.Series) -> pl.Series:
    """Make names fit to be printed: on one line, and with no control characters."""
    spaced = text.str.normalize("NFKC").str.replace_all(r"\s+", " ")
    return spaced.str.replace_all(r"[\p{Cc}\p{Cf}]", "").str.strip_chars()


@lru_cache(maxsize=2**14)
def is_figure(cell: str) -> bool:
    """Tell a number, a year, a date or an angle from words."""
    return len(cell) <= 2 * _LONGEST_LABEL and re.match(FIGURE, plain(cell)) is not None


def is_absent(cell: str) -> bool:
    """Tell a word or a dash that stands for no value."""
    return re.match(ABSENT, plain(cell)) is not None


def mentions_summary(cell: str) -> bool:
    """Tell whether a word for a total, a statistic or an estimate occurs in the cell."""
    return re.search(SUMMARY_WORD, plain(cell)) is not None


def is_remark_on_a_value(cell: str) -> bool:
    """Tell `既往最大` or `設計波を超過`, said of a real value, from a mean or an estimate."""
    is_other = find(f"{_ESTIMATES}|{_STATISTICS}", cell) and not find(_COMPARISON, cell)
    return mentions_summary(cell) and not is_other


def names_an_event(cell: str) -> bool:
    """Tell a label such as `低気圧`, which vouches for its row, from `想定台風` or any other."""
    return bool(find(_EVENT, cell)) and not find(_SUPPOSED, cell) and not mentions_summary(cell)


def is_summary(cell: str) -> bool:
    """Tell `Mean (m/s)` or `50年確率波` from a name that begins alike, such as `Mean Point`."""
    text = plain(cell)
    return len(text) <= _LONGEST_LABEL and _WHOLE_SUMMARY.fullmatch(text) is not None


def is_count(cells: Sequence[str]) -> bool:
    """Tell ranks or row numbers, which mostly rise by one, from other figures."""
    numbers = [number for cell in cells if (number := count_in(cell)) is not None]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    is_small = bool(numbers) and min(numbers) < 1000
    return is_small and bool(steps) and 2 * sum(abs(step) == 1 for step in steps) >= len(steps)


def count_in(cell: str) -> int | None:
    """Give the number of a rank such as `3`, `第3位` or `No. 3`."""
    found = re.fullmatch(r"\D{0,4}(\d{1,6})(?:\.0*)?(?:\D{0,5}|-\d)", plain(cell))
    return int(found[1]) if found else None
