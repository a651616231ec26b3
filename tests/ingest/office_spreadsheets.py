"""Thirty made-up spreadsheets as Japanese offices keep them, each with its right result."""

from datetime import UTC, datetime

from tests.ingest.spreadsheets import Formatted, Formula, Merged, as_csv, as_xlsx, winds

KOBE, LIST = {"station": "kobe"}, {"station": "kobe", "years": 20}
HEIGHTS = [6.76, 6.42, 6.08, 5.8, 5.7, 5.52, 5.49, 5.28, 5.11, 4.9]
PEAKS = sorted(("kobe", height) for height in HEIGHTS)
RANKED = [[rank, height] for rank, height in enumerate(HEIGHTS, start=1)]
STORMS = [
    [f"台風{number}号", height]
    for number, height in zip(
        [19, 7, 12, 4, 23, 9, 15, 2, 21, 11], HEIGHTS[::2] + HEIGHTS[1::2], strict=True
    )
]
GALS = [243.5, 188.2, 151.9, 127.4, 110.6, 98.3]
FAULT = ["断層ID", "緯度", "経度", "上端深さ", "長さ", "幅", "走向", "傾斜", "Mw"]
PLANE = [34.45, 135.2, 2, 25, 16, 30, 70, 7.0]
MONTHS = [12.1, 13.4, 15.2, 14.0, 11.8, 10.9, 16.3, 22.7, 19.5, 13.3, 12.2, 14.8]


THREE = winds("kobe", 1995, 20.1, 21.5, 19.8)
IN_KNOTS = winds("kobe", 1995, 20.58, 25.72)
TWO_PORTS = winds("kobe", 1995, 22.1, 23.5) + winds("yokohama", 1995, 20.1, 21.5)

# The content, the flags, and what must be stored. None means that it holds nothing to store.
SPREADSHEETS = {
    "a form with margins and a preamble": (
        as_xlsx(
            [
                [],
                ["", "様式第３号"],
                ["", "観測地点", "神戸港"],
                ["", "統計期間", "平成7年～平成9年"],
                ["", "風速計高さ", "15m"],
                [],
                ["", "年　次", "最　大　風　速\n(m/s)", "風　向", "起　日"],
                ["", "平成 7 年", 20.1, "南", "9月17日"],
                ["", 8, 21.5, "南西", "8月14日"],
                ["", 9, 19.8, "南", "7月26日"],
                [],
                ["", "資料：神戸港湾事務所"],
            ]
        ),
        KOBE,
        THREE,
    ),
    "eras in a column of their own": (
        as_csv(
            [["元号", "年", "最大風速"], ["昭和", 63, 20.1], ["平成", "元", 21.5], ["", 2, 19.8]]
        ),
        KOBE,
        winds("kobe", 1988, 20.1, 21.5, 19.8),
    ),
    "months across with the year's maximum": (
        as_xlsx(
            [
                ["月別最大風速（m/s）"],
                ["年", *(f"{month}月" for month in range(1, 13)), "全年"],
                [1995, *MONTHS, 22.7],
                [1996, *(speed + 1 for speed in MONTHS), 23.7],
                ["平年", *MONTHS, 23.2],
            ]
        ),
        KOBE,
        winds("kobe", 1995, 22.7, 23.7),
    ),
    "elements down the side": (
        as_xlsx(
            [
                ["神戸港の気象"],
                ["項目", "H7", "H8", "H9"],
                ["平均風速(m/s)", 3.2, 3.4, 3.1],
                ["最大風速(m/s)", 20.1, 21.5, 19.8],
                ["最大瞬間風速(m/s)", 33, 35, 31],
            ]
        ),
        KOBE,
        THREE,
    ),
    "ports over speed and direction": (
        as_xlsx(
            [
                [
                    Merged("年", rows=2),
                    Merged("横浜港", columns=2),
                    "",
                    Merged("神戸港", columns=2),
                ],
                ["", "最大風速", "風向", "最大風速", "風向"],
                [1995, 20.1, "北", 22.1, "南"],
                [1996, 21.5, "北", 23.5, "南"],
            ]
        ),
        {},
        TWO_PORTS,
    ),
    "years folded into two columns": (
        as_csv(
            [
                ["年", "最大風速", "", "年", "最大風速"],
                [1995, 20.1, "", 1997, 19.8],
                [1996, 21.5, "", "平均", 20.5],
            ]
        ),
        KOBE,
        THREE,
    ),
    "knots in a cell's comment": (
        as_xlsx(
            [["年", "最大風速"], [1995, 40], [1996, 50]],
            lambda sheet: sheet.write_comment("B1", "担当:\n値はノット表記"),
        ),
        KOBE,
        IN_KNOTS,
    ),
    "knots in a text box": (
        as_xlsx(
            [["年", "最大風速"], [1995, 40], [1996, 50]],
            lambda sheet: sheet.insert_textbox("D2", "単位：ノット"),
        ),
        KOBE,
        IN_KNOTS,
    ),
    "the unit on a sheet of legends": (
        as_xlsx(
            {
                "凡例": [
                    ["項目", "単位", "備考"],
                    ["最大風速", "0.1m/s", "10分間平均"],
                    ["風向", "16方位"],
                ],
                "データ": [["年", "最大風速"], [1995, 85], [1996, 79]],
            }
        ),
        KOBE,
        winds("kobe", 1995, 8.5, 7.9),
    ),
    "a change of unit between rows": (
        as_csv([["年", "最大風速"], [1995, 20.1], ["（以下ノット）", ""], [1996, 50]]),
        KOBE,
        winds("kobe", 1995, 20.1, 25.72),
    ),
    "elements in a column": (
        as_csv(
            [
                ["地点", "年", "区分", "風速"],
                ["神戸", 1995, "年平均", 3.2],
                ["神戸", 1996, "〃", 3.4],
            ]
        ),
        {},
        None,
    ),
    "gusts by the sheet's name": (
        as_xlsx(
            {
                "最大": [["年", "風速"], [1995, 20.1], [1996, 21.5], [1997, 19.8]],
                "瞬間": [["年", "風速"], [1995, 33], [1996, 35], [1997, 31]],
            }
        ),
        KOBE,
        THREE,
    ),
    "ports as captions within one table": (
        as_csv(
            [
                ["年", "最大風速(m/s)"],
                ["■横浜港", ""],
                [1995, 20.1],
                [1996, 21.5],
                ["■神戸港", ""],
                [1995, 22.1],
                [1996, 23.5],
            ]
        ),
        {},
        TWO_PORTS,
    ),
    "an example row and subtotals": (
        as_csv(
            [
                ["No", "港名", "年", "最大風速"],
                ["例", "東京", 1990, 25.0],
                [1, "横浜", 1995, 20.1],
                [2, "〃", 1996, 21.5],
                ["", "横浜最大", "", 21.5],
                [3, "神戸", 1995, 22.1],
                [4, "〃", 1996, 23.5],
                ["", "神戸最大", "", 23.5],
            ]
        ),
        {},
        TWO_PORTS,
    ),
    "years that are dates in a year's format": (
        as_xlsx(
            [
                ["年月日", "最大風速"],
                *([Formatted(year, "yyyy/m/d"), speed] for _, year, speed in THREE),
            ]
        ),
        KOBE,
        THREE,
    ),
    "October as 1995.1": (
        as_xlsx(
            [
                ["年.月", "最大風速"],
                *(
                    [round(1995 + month / 100, 2), speed]
                    for month, speed in enumerate(MONTHS, start=1)
                ),
            ]
        ),
        KOBE,
        winds("kobe", 1995, 22.7),
    ),
    "return values beside the list": (
        as_xlsx(
            [
                ["順位", "波高(m)", "", "再現期間", "波高(m)"],
                [*RANKED[0], "", 10, 6.3],
                [*RANKED[1], "", 50, 7.4],
                *RANKED[2:],
            ]
        ),
        LIST,
        PEAKS,
    ),
    "return values below the list": (
        as_csv(
            [
                ["No.", "有義波高(m)"],
                *RANKED,
                ["", ""],
                ["R(年)", "H(m)"],
                [10, 6.3],
                [30, 7.1],
                [50, 7.4],
            ]
        ),
        LIST,
        PEAKS,
    ),
    "a formula with no label": (
        as_xlsx(
            [["有義波高(m)"], *([row[1]] for row in STORMS), [Formula("=AVERAGE(A2:A11)", 5.71)]]
        ),
        LIST,
        PEAKS,
    ),
    "a distribution's name below named storms": (
        as_csv(
            [
                ["気象要因", "有義波高", "周期"],
                *([*row, 11.5] for row in STORMS),
                ["ワイブル(k=1.4)", 7.9, ""],
            ]
        ),
        LIST,
        PEAKS,
    ),
    "significant and highest waves": (
        as_xlsx(
            [
                [
                    Merged("順位", rows=3),
                    Merged("最高波", columns=2),
                    "",
                    Merged("有義波", columns=2),
                ],
                ["", "波高", "周期", "波高", "周期"],
                ["", "(cm)", "(s)", "(cm)", "(s)"],
                *(
                    [rank, round(height * 170), 12, round(height * 100), 11]
                    for rank, height in RANKED
                ),
            ]
        ),
        LIST,
        PEAKS,
    ),
    "a design wave in the remarks": (
        as_csv(
            [
                ["有義波高(m)", "備考"],
                *([row[1], ""] for row in STORMS),
                [7.9, "沖波諸元(港湾計画)"],
            ]
        ),
        LIST,
        PEAKS,
    ),
    "a withdrawn storm that is struck through": (
        as_xlsx(
            [
                ["要因", "有義波高(m)"],
                *STORMS[:4],
                ["台風3号", Formatted(9.9, font_strikeout=True)],
                *STORMS[4:],
            ]
        ),
        LIST,
        PEAKS,
    ),
    "accelerations in a percent format": (
        as_xlsx(
            [
                ["地震名", "最大加速度(g)"],
                ["兵庫県南部", Formatted(0.25, "0.0%")],
                ["鳥取県西部", Formatted(0.05, "0.0%")],
            ]
        ),
        LIST,
        [("kobe", 49.0), ("kobe", 245.0)],
    ),
    "accelerations of ports across": (
        as_xlsx(
            [
                ["基盤最大加速度（Gal）"],
                ["順位", "横浜", "神戸"],
                *([rank, gal, gal - 50] for rank, gal in enumerate(GALS, start=1)),
                ["75年期待値", 260, 210],
            ]
        ),
        {"years": 100},
        sorted(
            [("yokohama", gal) for gal in GALS] + [("kobe", round(gal - 50, 1)) for gal in GALS]
        ),
    ),
    "degrees and minutes under merged headings": (
        as_xlsx(
            [
                [
                    Merged("発震時", columns=5),
                    "",
                    "",
                    "",
                    "",
                    Merged("北緯", columns=2),
                    "",
                    Merged("東経", columns=2),
                    "",
                    Merged("深さ", rows=2),
                    Merged("M", rows=2),
                ],
                ["年", "月", "日", "時", "分", "度", "分", "度", "分"],
                ["R7", 11, 20, 12, 4, 34, 30, 139, 45, 20, 7.1],
                ["〃", "〃", 21, 3, 10, 34, 36, 139, 48, 10, 5.5],
            ]
        ),
        {},
        [("2025-11-20 12:04", 34.5, 139.75, 20, 7.1), ("2025-11-21 03:10", 34.6, 139.8, 10, 5.5)],
    ),
    "degrees and minutes in a row of units": (
        as_csv(
            [
                ["発生日時", "緯度", "経度", "深さ", "M"],
                ["", "度.分", "度.分", "km", ""],
                ["令和7(2025)年11月20日 12:04", "34.30", "139.45", 20, 7.1],
            ]
        ),
        {},
        [("2025-11-20 12:04", 34.5, 139.75, 20, 7.1)],
    ),
    "sites in packed seconds": (
        as_csv(
            [
                ["港湾コード", "港名", "緯度(度分秒)", "経度(度分秒)", "ゾーン", "地域区分"],
                ["p1", "見本", 343015, 1394530, "A", 1],
                ["p2", "例示", 335500, 1305230, "〃", "〃"],
            ]
        ),
        {},
        [("p1", 34.5042, 139.7583, "A"), ("p2", 33.9167, 130.875, "A")],
    ),
    "faults with ages and intervals in their cells": (
        as_csv(
            [
                [*FAULT, "平均活動間隔(千年)", "最新活動年"],
                ["a", *PLANE, 3, "約2,000年前"],
                ["b", *PLANE, 1.5, "西暦1596年"],
                ["c", *PLANE, 8, "不明"],
            ]
        ),
        {},
        [
            ("a", "BPT", 3000, datetime.now(UTC).year - 2000),
            ("b", "BPT", 1500, 1596),
            ("c", "POI", 8000, None),
        ],
    ),
    "faults whose footnote counts back": (
        as_csv(
            [
                [*FAULT, "平均活動間隔", "最新活動年"],
                ["a", *PLANE, 3000, 1900],
                ["注）最新活動年は1950年を基準とした遡及年数"],
            ]
        ),
        {},
        [("a", "BPT", 3000, 50)],
    ),
}
