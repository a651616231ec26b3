"""Clean tables, dressed at random as offices keep them, give the clean result or a refusal."""

import random
import statistics
from collections import Counter

import pytest

from portcal.errors import InputError
from tests.ingest.spreadsheets import Formatted, Merged, as_csv, as_xlsx, stored

pytestmark = pytest.mark.slow

PORTS = {"横浜": "yokohama", "神戸": "kobe", "名古屋": "nagoya"}
SUMMARIES = ["平均", "合　計", "50年確率値", "Mean", "100-year", "Mittel", "참고", "中位", "基準値"]
YEARS = [
    lambda year: year,
    lambda year: f"{year}年",
    lambda year: f"平成{year - 1988}年",
    lambda year: f"H{year - 1988}",
    lambda year: f"{year}(平成{year - 1988})",
]


def with_unit(draw, rows, name, unit):
    """State the unit of the last column of a table, whose first row has the headings."""
    head, *body = rows
    place = draw.choice(
        ["heading", "row", "column", "cell", "format", "title", "prose", "foot", "side"]
    )
    match place:
        case "heading":
            return [[*head[:-1], f"{name}({unit})"], *body]
        case "row":
            return [head, [*[""] * (len(head) - 1), f"({unit})"], *body]
        case "column":
            return [[*head, draw.choice(["単位", ""])], *([*row, unit] for row in body)]
        case "cell" if not unit[0].isdigit():
            return [head, *([*row[:-1], f"{row[-1]} {unit}"] for row in body)]
        case "format" if not unit[0].isdigit():
            return [head, *([*row[:-1], Formatted(row[-1], f'0.0" {unit}"')] for row in body)]
        case "prose":
            return [[f"港湾別の{name}（{unit}）の記録"], *rows]
        case "foot":
            return [*rows, [], [draw.choice([f"※単位は{unit}", f"注) 値は{unit}で示す。"])]]
        case "side":
            return [[*head, "", ""], [*body[0], "", f"単位：{unit}"], *body[1:]]
    return [[f"（単位：{unit}）"], *rows]


def saved(draw, sheets):
    """Save as CSV where that loses nothing."""
    (rows, *others) = sheets.values()
    is_plain = not others and not any(isinstance(cell, Formatted) for row in rows for cell in row)
    if is_plain and draw.random() < 0.6:
        width = max(map(len, rows))
        return as_csv([[*row, *[""] * (width - len(row))] for row in rows], "utf-8")
    return as_xlsx(sheets)


def wind(draw):
    ports, years = draw.sample([*PORTS], draw.randint(2, 3)), range(1995, draw.randint(1998, 2002))
    unit, factor = draw.choice(
        [("m/s", 1), ("kt", 1852 / 3600), ("km/h", 1 / 3.6), ("0.1m/s", 0.1)]
    )
    speeds = {(port, year): draw.randint(31, 80) for port in ports for year in years}
    clean = sorted((PORTS[port], year, round(n * factor, 2)) for (port, year), n in speeds.items())
    spelt, name = draw.choice(YEARS), draw.choice(["最大風速", "年最大風速"])
    layout = draw.choice(["long", "long", "stations", "years", "sheets", "blocks", "two rows"])
    summary = [draw.choice(SUMMARIES)] if draw.random() < 0.3 else []

    def of_port(port):
        rows = [[spelt(year), speeds[port, year]] for year in years]
        return [["年", name], *rows, *([label, 55.5] for label in summary)]

    title = [draw.choice([f"{name}({unit})", f"{name}一覧　単位：{unit}"])]
    if layout == "long":
        mark = draw.choice(["name", "同上", "〃", "", "merged"])
        rows = [[draw.choice(["地点", "官署名", "港湾名"]), "年", name]]
        for port, year in speeds:
            first = Merged(port, rows=len(years)) if mark == "merged" else port
            later = {"name": port, "merged": ""}.get(mark, mark)
            rows.append([first if year == years[0] else later, spelt(year), speeds[port, year]])
        rows += [[label, "", 55.5] for label in summary]
        sheets = {"Sheet1": with_unit(draw, rows, name, unit)}
    elif layout == "stations":
        rows = [[spelt(year), *(speeds[port, year] for port in ports)] for year in years]
        rows += [[label, *[55.5] * len(ports)] for label in summary]
        sheets = {"Sheet1": [title, [draw.choice(["年", "", "年＼地点"]), *ports], *rows]}
    elif layout == "years":
        rows = [
            [port, *(speeds[port, year] for year in years), *[55.5] * len(summary)]
            for port in ports
        ]
        sheets = {"Sheet1": [title, ["地点", *map(spelt, years), *summary], *rows]}
    elif layout == "sheets":
        sheets = {port: with_unit(draw, of_port(port), name, unit) for port in ports}
    elif layout == "blocks":
        caption = draw.choice(["{}", "地点：{}", "【{}港】"])
        heading = ["年", f"{name}({unit})"]
        blocks = ([[caption.format(port)], heading, *of_port(port)[1:], []] for port in ports)
        sheets = {"Sheet1": [row for block in blocks for row in block]}
    else:
        groups = draw.sample(["平均", "最大", "最大瞬間"], 3)
        top = ["", "", *(cell for group in groups for cell in (Merged(group, columns=2), ""))]
        rows = [top, ["地点", "年", *[f"風速({unit})", "風向"] * 3]]
        for (port, year), speed in speeds.items():
            values = {"平均": 9, "最大": speed, "最大瞬間": speed + 9}
            rows.append(
                [port, spelt(year), *(c for group in groups for c in (values[group], "北"))]
            )
        sheets = {"Sheet1": rows}
    return layout, saved(draw, sheets), {}, clean


def peaks(draw):
    name, units = draw.choice(
        [
            ("有義波高", [("m", 1, 0.01), ("cm", 0.01, 1), ("ft", 0.3048, 0.01)]),
            ("最大加速度", [("Gal", 1, 0.1), ("%g", 9.8, 0.01), ("m/s2", 100, 0.01)]),
        ]
    )
    (unit, factor, step), digits = draw.choice(units), 2 if name == "有義波高" else 1
    values = sorted((round(draw.randint(300, 800) * step, 2) for _ in range(12)), reverse=True)
    layout = draw.choice(["ranks", "ranks", "storms", "blank", "dates", "folded"])
    heading, labels = {
        "storms": ("要因", [f"台風{draw.randint(1, 25)}号" for _ in values]),
        "blank": ("", [""] * 12),
        "dates": ("生起", [f"{1990 + at}/9/{draw.randint(1, 28)}" for at in range(12)]),
    }.get(layout, ("順位", [draw.choice(["{}", "{}位", "第{}位"]).format("{}")] * 12))
    body = [
        [label.format(at + 1), value]
        for at, (label, value) in enumerate(zip(labels, values, strict=True))
    ]
    extra = [
        [label, round(draw.choice([statistics.mean(values), 1.4 * values[0]]), 2)]
        for label in draw.sample(SUMMARIES, draw.randint(0, 2))
    ]
    if layout == "folded":
        rows = [[*left, *right] for left, right in zip(body[:6], body[6:], strict=True)]
        rows = [[heading, f"{name}({unit})"] * 2, *rows, *(["", "", *row] for row in extra)]
    else:
        # Nothing tells an unknown label above a list of named storms from another storm.
        is_first = layout != "storms" and draw.random() < 0.25
        rows = [*extra, *body] if is_first else [*body, *[[]] * draw.randint(0, 1), *extra]
        gaps = [at for at, row in enumerate(rows) if not row]
        rows = with_unit(draw, [[heading, name], *filter(None, rows)], name, unit)
        for at in gaps if len(rows) == 13 + len(extra) else ():
            rows.insert(at + 1, [])
    clean = sorted(("kobe", value * factor) for value in values)
    clean = [(site, pytest.approx(value, abs=0.51 * 10**-digits)) for site, value in clean]
    return layout, saved(draw, {"Sheet1": rows}), {"station": "kobe", "years": 20}, clean


def earthquakes(draw):
    events = [
        (day, 30 + day, draw.randint(0, 59), 130 + day, draw.randint(0, 59)) for day in (1, 2, 3)
    ]
    layout, remark, cells = draw.choice(
        [
            ("marks", "", lambda d, m: [f"{d}°{m:02}′"]),
            ("words", "", lambda d, m: [f"{d}度{m}分"]),
            ("spaces", "", lambda d, m: [f"{d} {m:02}.0"]),
            ("dashes", "", lambda d, m: [f"{d}-{m:02}-00"]),
            ("columns", "", lambda d, m: [d, m]),
            ("unit columns", "", lambda d, m: [d, "度", m, "分"]),
            ("dotted", "(度.分)", lambda d, m: [round(d + m / 100, 2)]),
            ("packed", "(度分)", lambda d, m: [d * 100 + m]),
            ("format", "", lambda d, m: [Formatted(d * 100 + m, '0"°"00"′"')]),
            ("footnote", "", lambda d, m: [round(d + m / 100, 2)]),
        ]
    )
    gap = [""] * (len(cells(30, 0)) - 1)
    rows = [["発生日時", f"緯度{remark}", *gap, f"経度{remark}", *gap, "深さ", "M"]]
    rows += [
        [f"2025/11/{day} 12:04", *cells(a, b), *cells(c, d), 20, 6] for day, a, b, c, d in events
    ]
    if draw.random() < 0.4:
        rows.append([draw.choice(SUMMARIES), *cells(32, 0), *cells(132, 0), 20, 6])
    rows += [["※緯度・経度は度.分で表す"]] * (layout == "footnote")
    clean = [
        (f"2025-11-0{day} 12:04", round(a + b / 60, 4), round(c + d / 60, 4), 20, 6)
        for day, a, b, c, d in events
    ]
    return layout, saved(draw, {"Sheet1": rows}), {}, clean


@pytest.mark.parametrize(("dress", "reads"), [(wind, 2), (peaks, 2), (earthquakes, 1)])
def test_a_dressed_table_gives_the_clean_result_or_a_refusal(bench, dress, reads):
    """A layout is tried no further once it has been read so many times."""
    tried, read = set(), Counter()
    for seed in range(60):
        layout, content, flags, clean = dress(random.Random(seed))
        if read[layout] == reads:
            continue
        tried.add(layout)
        bench.reset()
        try:
            outcome = bench.ingest(content, "dressed", **flags)
        except InputError as refusal:
            assert str(refusal).startswith("dressed"), seed
            continue
        assert stored(bench, outcome) == clean, (seed, layout)
        read[layout] += 1
    # A reader that refused everything would pass the loop above.
    assert tried - set(read) <= {"footnote"}
