"""Each row's station: from a column, a heading over the values, a block's caption or a sheet."""

import re
from collections.abc import Callable, Sequence

import polars as pl

from portcal.errors import InputError
from portcal.ingest.account import column_flag, listed
from portcal.ingest.tables import words
from portcal.ingest.tables.matching import chosen_headings
from portcal.ingest.tables.notes import STATION_NOTE
from portcal.ingest.tables.parts import TablePart
from portcal.ingest.tables.roles import Role
from portcal.ingest.tables.text_table import TextTable

STATION = Role(
    "station",
    [
        *("station id", "site id", "station name", "site", "site name", "port", "location", "buoy"),
        *("地点", "地点名", "観測地点", "観測地点名", "観測所", "観測所名", "観測点"),
        *("港", "港名", "港湾名"),
    ],
    required=False,
)
_PLACE = (
    r"(?i)^.+(?:[港岬崎埼沖島浜浦湾灘局所]|地点|灯台|ブイ)$|"
    r"^(?:地点|st\.? ?\d)|\b(?:port|buoy|cape|bay|station)\b"
)
_PLACE_HEADING = (
    r"(?i)[局港站]|[地測]点|場所|箇所|観測[所点地]|官署|地名|名称|"
    r"station|site|port|place|gauge|^name$"
)
_OTHER_HEADING = (
    r"(?i)[風波方]向|方位|[要原成]因|備考|摘要|台風|低気圧|擾乱|じょう乱|気象$|地震|震[央源]|季節|元号|成分|測器|機種|"
    r"出典|曜日|区分|種別|dir|cause|remark|note|comment|storm|typhoon|event|quake|season|source|component"
)
_MEASURE_WORD = (
    r"(?i)[差比率値数温圧量向期]|速|波高|補正|修正|換算|推算|観測|実測|成分|^[旧新]|"
    r"^(?:ns|ew|ud|[xyzh]\d?|old|new)$|diff|ratio|correct|adjust|raw|temp|press|dir|period|[(\[]"
)
# What a caption or a sheet's name may hold without saying whose values these are.
_GENERIC = (
    r"(?i)sheet|シート|page|ページ|table|data|データ|part|cont(?:inued|'d)?|続き|つづき|その|前半|後半|以[前降後]|"
    r"明治|大正|昭和|平成|令和|\b[mtshr](?=\d)|年代|年度|[年月日表頁]|一覧|記録|観測値|資料|における|の|"
    r"\b(?:at|of|in|for|annual|monthly|daily|maxima|peaks?)\b|[\d\W_]"
)
_REFERENCE = (
    r"(?i)^\W*(?:同.{0,2}|[上前左]記?.?同.?|[上前]記|"
    r"do|ditto|same\b.*|as above.*|see above)\W*$"
)
_FEWEST_ROWS_OF_A_LIST = 4

IsSite = Callable[[str], bool]


def station_names(table: TextTable, is_site: IsSite) -> pl.Series:
    """Give each row's station as the file writes it, or all null if the file names none."""
    if table.text("station", required=False).count():
        if labelled := [part for part in table.parts if part.label]:
            raise _unknown_heading(table, labelled[0])
        names = _carried_down(table)
    elif any(by_part := _names_of_parts(table, is_site)):
        names = pl.Series(by_part, dtype=pl.String).gather(table.part_numbers)
        table.source.account.use("station").headings = ["the headings, captions or sheets"]
        stations = listed([*dict.fromkeys(filter(None, by_part))])
        table.source.account.notes.append(f"Taken for the names of stations: {stations}.")
    else:
        names = _names_beside(table, is_site)
    _refuse_other_names(table, names, is_site)
    return names


def refuse_unlike_lists(table: TextTable, is_site: IsSite, names: pl.Series) -> None:
    """Refuse undated peaks that may not be one list for each station."""
    rows = pl.DataFrame({"name": names, "part": table.part_numbers})
    lists = rows.unique(maintain_order=True).filter(
        ~pl.col("part").is_in([at for at, part in enumerate(table.parts) if part.continues])
    )
    for at in lists.filter(~pl.col("name").is_first_distinct())["part"].head(1):
        measure = _measure(table.parts[at])
        cause = (
            "begins a second list of one station, which may repeat the first. Read one at a time, "
            f"with --sheet or --column {measure}=LETTER, or put all in one column."
        )
        table.refuse(measure, (rows["part"] == at) & rows["part"].is_first_distinct(), cause)
    spelt = words.tidy_name(names).str.to_lowercase()
    is_lone = spelt.is_unique() & spelt.is_not_null()
    sizes = spelt.filter(~is_lone).value_counts()["count"]
    if "station" in table and len(sizes) and (sizes >= _FEWEST_ROWS_OF_A_LIST).all():
        sites = [name for name in names.filter(is_lone) if is_site(name)]
        cause = "labels this row alone, as a summary would. Delete the row or name its station."
        table.refuse("station", is_lone & ~names.is_in(sites), cause)


def _carried_down(table: TextTable) -> pl.Series:
    """A name that is written once, at the head of its rows, stands for them all."""
    names = table.text("station", required=False)
    if references := [
        name for name in names.drop_nulls().unique().head(1000) if re.match(_REFERENCE, name)
    ]:
        table.refuse("station", names.is_in(references), "refers to another cell. Write the name.")
    is_repeated = (names == names.shift(1)).any()
    if not names.has_nulls() or is_repeated:
        return table.text("station")
    rows = pl.DataFrame([names, table.part_numbers.alias("part")])
    filled = rows.select(pl.col("station").forward_fill().over("part")).to_series()
    table.with_text("station", filled).text("station")
    table.source.account.notes.append("An empty station was taken for the one above it.")
    return filled


def _names_of_parts(table: TextTable, is_site: IsSite) -> list[str | None]:
    parts = table.parts
    if labels := {part.label for part in parts if part.label}:
        known = {label for label in labels if is_site(label) or re.search(_PLACE, label)}
        for part in parts:
            column = part.columns[_measure(part)]
            is_headed = re.search(
                _PLACE_HEADING, " ".join([*column.above, *column.nearby]).replace(part.label, "")
            )
            # The last column is where a total stands, in whatever language.
            is_among_known = len(known) > 1 and part.label != parts[-1].label
            is_likely = (is_among_known or is_headed) and not re.search(_MEASURE_WORD, part.label)
            if part.label not in known and not (is_likely and re.search(r"[^\W\d]", part.label)):
                raise _unknown_heading(table, part)
        return [words.plain(part.label) for part in parts]
    is_in_sheets = len({part.sheet for part in parts}) > 1
    if not is_in_sheets and not any(part.captions for part in parts):
        return []
    titles = {part.sheet: _titles(table, part.sheet) for part in parts} if is_in_sheets else {}
    shared = set.intersection(*map(set, titles.values())) if titles else set()
    said = [
        [*part.captions, *([part.sheet] if is_in_sheets else []), *titles.get(part.sheet, [])]
        for part in parts
    ]
    names = [_name_in(texts, part, is_site) for texts, part in zip(said, parts, strict=True)]
    is_dated = any(column.role.is_time for column in parts[0].columns.values())
    for at, (texts, part) in enumerate(zip(said, parts, strict=True)):
        unexplained = [text for text in texts if text not in shared and _rest(text, part)]
        if names[at] is None and at and not unexplained and parts[at - 1].sheet == part.sheet:
            names[at] = names[at - 1]
        # A sentence among dated rows is a remark, and the first block's titles are the table's.
        is_harmless = not is_in_sheets and (not at or (is_dated and _are_remarks(unexplained)))
        if names[at] is None and (any(names) or (unexplained and not is_harmless)):
            raise table.source.error(
                "heads a part of the table, but is not known as a station. Add a column headed "
                "station, or read one sheet at a time with --sheet and --station.",
                sheet=part.sheet,
                value=next(iter(unexplained or texts), ""),
            )
    return names


def _titles(table: TextTable, sheet: str) -> list[str]:
    return [note.text for note in table.notes.search(".", sheet) if note.kind == "title"]


def _are_remarks(texts: Sequence[str]) -> bool:
    return all(
        re.search(r"移[設転]|変更|更新|交換|欠測|開始|以[降下]|moved|changed|replaced", t)
        for t in texts
    )


def _name_in(texts: Sequence[str], part: TablePart, is_site: IsSite) -> str | None:
    """Find the one station that a caption, a sheet's name or a title names."""
    for text in map(words.plain, texts):
        if declared := re.search(STATION_NOTE, text):
            return declared[1].strip()
    for text in map(words.plain, texts):
        rest = _rest(text, part)
        sites = {piece for piece in (text, rest, *rest.split()) if piece and is_site(piece)}
        if len({words.fold(site) for site in sites}) == 1 or rest in sites:
            return rest if rest in sites else sites.pop()
        if (
            re.search(_PLACE, text)
            and len(text) < 20
            and rest == re.sub(r"[\d\W_]+", " ", text).strip()
        ):
            return text
        if re.search(_PLACE, rest) and " " not in rest and not re.search(r"\d", text):
            return rest
    return None


def _rest(text: str, part: TablePart) -> str:
    """Give what a text says besides the table's measure, its unit, periods and page numbers."""
    role = part.columns[_measure(part)].role
    said = [alias.replace("_", " ") for tier in role.tiers for alias in tier] + [*role.units]
    spelt = (
        rf"\b{re.escape(word)}\b" if word.isascii() else re.escape(word)
        for word in sorted(said, key=len, reverse=True)
    )
    text = re.sub("(?i)" + "|".join(spelt) + "|単位", " ", words.plain(text))
    return " ".join(re.sub(_GENERIC, " ", text).split())


def _names_beside(table: TextTable, is_site: IsSite) -> pl.Series:
    """Take a column of any heading for the stations, if it holds the names of stored sites."""
    for heading, cells in _candidates(table).items():
        names = cells.drop_nulls().unique().head(200)
        is_needed = len(names) > 1 or table.source.options.station is None
        if is_needed and len(names) and all(map(is_site, names)):
            table.source.account.use("station").headings = [heading]
            table.source.account.notes.append(
                f"The column {heading} holds the names of sites, so it was read as the station."
            )
            return _carried_down(table.with_text("station", cells))
    return table.text("station", required=False)


def _refuse_other_names(table: TextTable, names: pl.Series, is_site: IsSite) -> None:
    """Refuse a column that is not read, and parts one station's rows as other stations would."""
    for heading, cells in _candidates(table).items():
        filled = cells.forward_fill()
        pairs = pl.DataFrame({"name": names, "other": filled}).drop_nulls("other").unique()
        if not pairs["name"].is_duplicated().any():
            continue
        others = pairs["other"].unique().head(200).to_list()
        is_grouped = filled.rle_id().n_unique() == len(others) <= len(cells) / 2
        are_words = not any(map(words.is_figure, others)) and filled.null_count() == 0
        first = table.parts[0]
        value_at = first.columns[_measure(first)].position
        is_before = any(at < value_at and text == heading for at, text in first.unread.items())
        is_named = any(is_site(other) for other in others)
        if (
            re.search(_PLACE_HEADING, heading)
            or is_named
            or (is_grouped and are_words and is_before)
        ):
            raise table.source.error(
                f"may tell stations apart ({listed(sorted(others), 3)}). If it does, say "
                f"{column_flag('station', heading)}; if it does not, say --column station= with "
                "nothing after it.",
                column=heading,
                sheet=table.parts[0].sheet,
            )
        if is_grouped and are_words:
            table.source.account.warnings.append(
                f"The column {heading} groups the rows ({listed(sorted(others), 3)}). If those are "
                f"stations, retract this ingest and say --column station={heading}."
            )


def _candidates(table: TextTable) -> dict[str, pl.Series]:
    if chosen_headings(table.source, [STATION]):
        return {}
    return {
        heading: cells
        for heading, cells in table.beside().items()
        if not re.search(_OTHER_HEADING, words.plain(heading))
        and (re.search(_PLACE_HEADING, heading) or cells.head(100).str.contains(r"\p{L}").any())
    }


def _measure(part: TablePart) -> str:
    return next(name for name, column in part.columns.items() if column.role.is_measure)


def _unknown_heading(table: TextTable, part: TablePart) -> InputError:
    name = _measure(part)
    return table.source.error(
        "heads a column of values, but is no station, year or month that is known, so it is not "
        f"clear what to read. Name one column with --column {name}=HEADING, and its station with "
        "--station.",
        sheet=part.sheet,
        value=part.label or part.columns[name].text,
    )
