"""A remark or a label stops a file if it may bear on the values, and otherwise does not."""

import shlex

import pytest

from portcal.errors import InputError
from tests.ingest.spreadsheets import Formatted, Merged, as_xlsx, stored

HEIGHTS = [5.2, 4.1, 6.3, 4.4, 5.0, 7.7]
PEAKS = [("kobe", height) for height in sorted(HEIGHTS)]
WIND = [("kobe", 2018, 20.0), ("kobe", 2019, 31.0)]
QUAKE = [("2025-11-20 12:04", 34.5, 139.75, 20.0, 6.1)]
YEARS = "2018,20\n2019,31\n"
QUAKES = "発生日時,緯度,経度,深さ,M"
FAULT = (
    "断層ID,緯度,経度,上端深さ,長さ,幅,走向,傾斜,マグニチュード,平均活動間隔,最新活動年\n"
    "a,34.45,135.2,2,25,16,30,70,7.0,1000,800\n"
)


def rows(form, values=HEIGHTS):
    return "".join(f"{form.format(value, rank=at)}\n" for at, value in enumerate(values, 1))


RANKED = rows("{rank},{}")
TYPHOONS = rows("台風,{}", HEIGHTS[:-1])
READ = {
    "a cited gust": ("year,wind,remarks\n2018,20,\n2019,31,Jebi; gust 41.8 m/s\n", WIND),
    "a gust in a footnote": (f"年,最大風速\n{YEARS}※2019年の最大瞬間風速は41.8m/s\n", WIND),
    "a storm's own speed": ("year,wind,備考\n2018,20,\n2019,31,台風の移動速度55km/h\n", WIND),
    "the tide's unit": (f"順位,波高\n{RANKED}※水深は-17m、潮位の単位はcm。\n", PEAKS),
    "a last storm of another cause": (f"要因,波高\n{TYPHOONS}低気圧,7.7\n", PEAKS),
    "a first storm from another side": (f"波向,波高\nNE,7.7\n{rows('S,{}', HEIGHTS[:-1])}", PEAKS),
    "a comparison": (f"波高,備考\n7.7,設計波を超過\n{rows('{},', HEIGHTS[:-1])}", PEAKS),
    "a gap in a falling list": ("波高\n7.7\n6.3\n5.2\n5.0\n4.4\n\n4.1\n", PEAKS),
    "ranks across": (
        "有義波高(m)\n地点,1位,2位,3位,4位,5位,6位\n神戸,7.7,6.3,5.2,5,4.4,4.1\n",
        PEAKS,
    ),
    "ranks under a merged heading": (
        as_xlsx(
            [
                [Merged("地点", 2), Merged("有義波高", 1, 2)],
                [None, "第1位", "第2位"],
                ["神戸", 7.7, 6.3],
            ]
        ),
        PEAKS[-2:],
    ),
    "cracks in the ground": ("pga,備考\n240,地表に亀裂\n90,\n", [("kobe", 90), ("kobe", 240)]),
    "bedrock by its heading": (
        "地表の記録より\n基盤最大加速度\n240\n90\n",
        [("kobe", 90), ("kobe", 240)],
    ),
    "a source of last events": (f"{FAULT}※最新活動年は長期評価による\n", [("a", "BPT", 1000, 800)]),
    "UTC in a footnote": (
        f"{QUAKES}\n2025/11/20 3:04,34.5,139.75,20,6.1\n※時刻は世界標準時\n",
        QUAKE,
    ),
    "a blast": (
        f"{QUAKES},種別\n2025/11/21 9:00,35,139,0,4.5,発破\n"
        "2025/11/20 12:04,34.5,139.75,20,6.1,噴火に伴う地震\n",
        QUAKE,
    ),
    "minutes by a cell's format": (
        as_xlsx(
            [
                QUAKES.split(","),
                ["2025/11/20 12:04", Formatted(34.3, '0"°".00"′"'), 139.75, 20, 6.1],
            ]
        ),
        QUAKE,
    ),
}
REFUSED = {
    "a gust that is the row's value": ("年,風速,備考\n2018,20,\n2019,31,瞬間値31m/s\n", "gusts"),
    "a gust under a vague heading": (f"年,風速\n{YEARS}※瞬間風速の最大は48.5m/s\n", "gusts"),
    "a gust by its duration": (f"年,風速\n{YEARS}※値は3秒平均の最大\n", "gusts"),
    "Latin after Japanese": (f"順位,波高\n{RANKED}注:波高はHmax\n", "highest waves"),
    "ages after Japanese": (f"{FAULT}※年はBP\n", "ages.*--unit"),
    "a capital G": ("pga\n0.25\n0.1\n※加速度はG単位\n", "says g .*--unit"),
    "a mean in knots": (f"year,wind\n{YEARS}※平均25kt\n", "says kt.*--unit"),
    "a unit shared with the tide": (f"順位,波高\n{RANKED}※波高と潮位の単位はcm\n", "says cm"),
    "an estimate on top": (f"要因,波高\n現行沖波,9.5\n{TYPHOONS}", "line 2.*tops them"),
    "two estimates": (f"波高,区分\n{rows('{},観測')}9.5,50年\n9.9,100年\n", "line 8.*tops them"),
    "a supposed storm": (f"要因,波高\n{TYPHOONS}想定台風,9.5\n", "line 7.*tops them"),
    "a storm of a return period": (f"要因,波高\n{TYPHOONS}台風(50年),9.5\n", "line 7.*tops them"),
    "a deviation below a gap": ("波高\n7.7\n6.3\n5.2\n5.0\n4.4\n4.1\n\n1.3\n", "stands apart"),
    "a span among years": (f"年,風速\n{YEARS}2018-2019,31\n", "line 4.*begin it with '# '"),
    "UTC in a title": (f"Events (UTC)\n{QUAKES}\n2025/11/20 3:04,34,139,20,6.1\n", "--timezone"),
    "afternoons apart": (f"{QUAKES},\n2025/11/20 2:04,34,139,20,6.1,午後\n", "line 2.*0 to 23"),
}


@pytest.mark.parametrize("name", READ)
def test_read_rightly(bench, name):
    content, expected = READ[name]
    assert stored(bench, bench.ingest(content, station="kobe", years=10)) == expected


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_the_cause(bench, name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        bench.ingest(content, station="kobe", years=10)


def test_the_advised_flag_can_be_pasted_into_a_shell(bench):
    text = f"Gusts and winds\nyear,wind speed (m/s)\n{YEARS}"
    with pytest.raises(InputError) as refusal:
        bench.ingest(text, station="kobe")
    [choice] = shlex.split(str(refusal.value).partition("say --column ")[2].removesuffix("."))
    columns = dict([choice.split("=")])
    assert stored(bench, bench.ingest(text, station="kobe", columns=columns)) == WIND
