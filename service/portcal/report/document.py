"""What a template builds a document from: wording, queries, and numbered parts."""

import json
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import jinja2
from duckdb import DuckDBPyConnection
from jinja2.bccache import Bucket
from markupsafe import Markup

from portcal import __version__, shipped
from portcal.report import fonts, table_lines, tables
from portcal.report.tables import Column, Row, Table
from portcal.store import input_checksum, queries
from portcal.wording import Wording

# Users' text is escaped, so it cannot forge one of these.
_LATE = re.compile(r"<!--late:([\w.]+)-->")
# Templates part sentences by white space, which Japanese does without.
_GAP_IN_JAPANESE = re.compile(r"([。】](?:</b>)?)[ \n]+")
# No line may end beside an equals sign, or between a number and its unit.
_UNBROKEN = re.compile(r" (?=[%=])|(?<==) |(?<=[\d}]) (?=(?:k?m|s|Gal|kN|N/mm)(?![a-z]))")
_PLACE = re.compile(r"(Table|Figure|Section|Appendix)s? (\S+)(?: to (\S+))?")


class Heading(NamedTuple):
    id: str
    level: int
    number: str
    text: Markup


class QueryScope(NamedTuple):
    """Where a document's queries run. They may use `$run_id`, `$language` and the parameters."""

    connection: DuckDBPyConnection
    run_id: int
    previous_run_id: int | None
    parameters: Mapping[str, object]


class Document:
    """One document as its template unfolds. Public methods are the template's functions."""

    def __init__(
        self,
        name: str,
        words: Wording,
        source: QueryScope | None = None,
        own_templates: Path | None = None,
        tables_only: bool = False,
        figures: Sequence[str] = (),
    ) -> None:
        self.name = name
        self.tables: list[Table] = []
        self._words, self._source, self._tables_only = words, source, tables_only
        self._figure_modules = figures
        self._environment = _environment(own_templates)
        # Lines are measured for report.css alone, so only a long table risks them under another.
        stylesheets = [*shipped.TEMPLATES.glob(f"{name}.css")]
        self._is_restyled = bool(stylesheets or (own_templates and [*own_templates.glob("*.css")]))
        self._headings: list[Heading] = []
        self._references: dict[str, str] = {}
        self._counts: Counter[str] = Counter()
        self._appendix = ""

    def html(self, **context: object) -> str:
        """Unfold the template of the document's name."""
        own = (self.t, self.rows, self.row, self.section, self.subsection, self.appendix)
        parts = (self.table, self.sheet, self.figure, self.equation, self.symbols, self.ref)
        columns = (tables.text, tables.label, tables.number, tables.scientific, tables.hidden_key)
        functions: tuple[Callable[..., object], ...] = (*own, self.checksum, *parts, *columns)
        self._environment.globals.update(
            {function.__name__: function for function in functions},
            words=self._words,
            language=self._words.language,
            fonts=fonts.faces(),
            version=__version__,
            previous_run_id=self._source and self._source.previous_run_id,
        )
        html = self._environment.get_template(f"{self.name}.html.j2").render(**context)
        late = self._references | {"contents": self._part("contents", self._headings)}
        return _LATE.sub(lambda match: late[match[1]], _GAP_IN_JAPANESE.sub(r"\1", html))

    def parts(self, studies: Sequence[str], **context: object) -> Callable[..., Markup]:
        """Give a function that calls one macro in each study's `<name>/<study>.html.j2`."""

        @cache
        def module(study: str) -> object:
            try:
                template = self._environment.get_template(f"{self.name}/{study}.html.j2")
            except jinja2.TemplateNotFound:
                return None
            return template.make_module(context)

        def joined(macro: str, of: Sequence[str] = studies) -> Markup:
            return Markup(" ").join(filter(None, (getattr(module(s), macro, str)() for s in of)))

        return joined

    def t(self, key: str, /, **values: object) -> Markup:
        """Give a phrase of the wording. The values are escaped."""
        return _phrase(self._words, key, **values)

    def rows(self, query: str, /, **parameters: object) -> list[queries.Row]:
        """Run a query of `sql/queries/report/`, named `file.part`."""
        assert self._source
        given = {"run_id": self._source.run_id, "language": self._words.language}
        given |= {**self._source.parameters, **parameters}
        return queries.rows(self._source.connection, f"report/{query}", **given)

    def row(self, query: str, /, **parameters: object) -> queries.Row | None:
        return next(iter(self.rows(query, **parameters)), None)

    def checksum(self, run_id: int) -> str:
        """Give the checksum of a run's inputs, which its bundle states too."""
        assert self._source
        return input_checksum.of_run(self._source.connection, run_id)

    def section(self, id: str, heading: str | None = None) -> Markup:
        """Begin a numbered section, headed by `section.<id>` unless a heading is given."""
        self._counts["subsection"] = 0
        return self._heading(id, 1, str(self._next("section")), heading)

    def appendix(self, id: str, heading: str | None = None) -> Markup:
        """Begin a lettered appendix, in which tables and figures count anew."""
        self._appendix = chr(ord("A") + self._next("appendix") - 1)
        self._counts["subsection"] = self._counts["table"] = self._counts["figure"] = 0
        return self._heading(id, 1, self._appendix, heading)

    def subsection(self, id: str, heading: str | None = None) -> Markup:
        number = f"{self._appendix or self._counts['section']}.{self._next('subsection')}"
        return self._heading(id, 2, number, heading)

    def table(
        self,
        id: str,
        content: str | Sequence[Row],
        columns: Sequence[Column],
        *,
        style: str = "",
        previous: Sequence[Row] = (),
        **values: object,
    ) -> Markup:
        """Print a table, captioned by `table.<id>.caption` with an optional `table.<id>.note`.

        `content` is a query's name, and then cells that differ from the previous result are
        marked, or else the rows themselves, with any `previous` ones. `values` go to the query
        and to the wording. `style` may be `dense`, for smaller type.
        """
        number = self._numbered("table", id)
        table = self._table(id, number, content, columns, values, previous)
        if self._tables_only:
            return Markup()
        is_dense = table.is_long or style == "dense"
        is_narrow = len(table.columns) <= 4 and not (style or table.is_long)
        lines = None
        if table.is_long or not self._is_restyled:
            lines = table_lines.of_table(table, is_dense, is_narrow)
        return self._part("table", table, "dense" if is_dense else style, is_narrow, lines)

    def sheet(
        self, id: str, content: str | Sequence[Row], columns: Sequence[Column], **values: object
    ) -> Markup:
        """Add a table to the spreadsheet alone."""
        if self._tables_only:
            self._table(id, "", content, columns, values)
        return Markup()

    def figure(self, id: str, /, *data: object, draw: str = "", **values: object) -> Markup:
        """Print a figure, captioned by `figure.<id>.caption` with `values` filled in.

        It is drawn by `draw(words, *data)`, by default the function called `id`, in the
        `figures.py` of the study or of its review.
        """
        number = self._numbered("figure", id)
        if self._tables_only:
            return Markup()
        from portcal.report import canvas

        name, modules = draw.split(".")[-1] or id, self._figure_modules
        found = (getattr(import_module(path), name, None) for path in modules if find_spec(path))
        drawing = next(filter(None, found), None)
        if drawing is None:
            raise LookupError(f"no function draws the figure {name}")
        image = canvas.data_url(drawing, self._words, *data)
        return self._part("figure", number, self.t(f"figure.{id}.caption", **values), image)

    def equation(self, formula: str) -> Markup:
        """Print a numbered equation, written in HTML."""
        return self._part("equation", Markup(formula), self._next("equation"))

    def symbols(self, **symbols: str) -> Markup:
        """List symbols, written in HTML, each with its meaning from `symbol.<keyword>`."""
        return self._part(
            "symbols", [(Markup(s), self.t(f"symbol.{k}")) for k, s in symbols.items()]
        )

    def ref(self, target: str) -> Markup:
        """Give "Table 3" for `table.<id>`, even a later one. Figures and sections go alike."""
        return Markup("<!--late:{}-->").format(target)

    def _next(self, counter: str) -> int:
        self._counts[counter] += 1
        return self._counts[counter]

    def _numbered(self, kind: str, id: str) -> str:
        prefix = f"{self._appendix}." if self._appendix else ""
        number = self._words(f"numbered.{kind}", number=f"{prefix}{self._next(kind)}")
        self._references.setdefault(f"{kind}.{id}", number)
        return number

    def _heading(self, id: str, level: int, number: str, text: str | None) -> Markup:
        kind = "appendix" if self._appendix else "section"
        reference = self._words(f"numbered.{kind}", number=number)
        self._references.setdefault(f"section.{id}", reference)
        heading = Heading(
            f"heading-{len(self._headings)}",
            level,
            reference if self._appendix and level == 1 else number,
            Markup.escape(text) if text else self.t(f"section.{id}"),
        )
        self._headings.append(heading)
        return self._part("heading", heading)

    def _table(
        self,
        id: str,
        number: str,
        content: str | Sequence[Row],
        columns: Sequence[Column],
        values: dict[str, object],
        previous: Sequence[Row] = (),
    ) -> Table:
        rows = content
        if isinstance(rows, str):
            query, rows = rows, self.rows(rows, **values)
            if self._source and self._source.previous_run_id and not self._tables_only:
                previous = self.rows(query, **values, run_id=self._source.previous_run_id)

        def heading(name: str) -> Markup:
            own = f"table.{id}.{name}"
            is_own = own in self._words and name not in ("caption", "note")
            return self.t(own if is_own else f"column.{name}", **values)

        printed = [column for column in columns if not column.is_hidden]
        note = f"table.{id}.note"
        table = Table(
            id=id,
            number=number,
            caption=self.t(f"table.{id}.caption", **values),
            note=self.t(note, **values) if note in self._words else None,
            columns=printed,
            headings=[
                heading(column.name) if column.heading is None else Markup.escape(column.heading)
                for column in printed
            ],
            groups=[column.group and self._group(column.group, heading) for column in printed],
            rows=rows,
            previous=previous,
            keys=[column.name for column in columns if column.is_key],
            words=self._words,
        )
        self.tables.append(table)
        return table

    @staticmethod
    def _group(group: str, heading: Callable[[str], Markup]) -> Markup:
        """A phrase from `t` stands as it is; anything else is a key."""
        return group if isinstance(group, Markup) else heading(group)

    def _part(self, macro: str, *arguments: object) -> Markup:
        module = self._environment.get_template("parts.html.j2").module
        return getattr(module, macro)(*arguments)


def _phrase(words: Wording, key: str, /, **values: object) -> Markup:
    return Markup(_UNBROKEN.sub("\u00a0", words.phrases[key])).format(**values)


def _cited(place: str, words: Wording) -> str:
    """Give a place in a paper, such as "Tables 3.1 to 3.3", in the report's language."""
    if not (match := _PLACE.fullmatch(place)):
        return place
    kind, first, last = match.groups()
    if last:
        return words("numbered.tables", first=first, last=last)
    cited = words(f"numbered.{kind.lower()}", number=first).replace("\u00a0", " ")
    return cited[0].upper() + cited[1:]


class _Compiled(jinja2.BytecodeCache):
    """Lets a process compile each template once. Jinja checks that the source is the same."""

    code: ClassVar[dict[str, bytes]] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self.code.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self.code[bucket.key] = bucket.bytecode_to_string()


def compile_templates(*names: str) -> None:
    """Compile those of these shipped templates that exist, for this process to keep."""
    environment = _environment(None)
    for name in names:
        with suppress(jinja2.TemplateNotFound):
            environment.get_template(f"{name}.html.j2")


def template_loader(own_templates: Path | None) -> jinja2.BaseLoader:
    """Look for each template in the workspace first. `shipped/<name>` reaches the original."""
    originals = jinja2.FileSystemLoader(shipped.TEMPLATES)
    own = [jinja2.FileSystemLoader(own_templates, "utf-8-sig")] if own_templates else []
    return jinja2.ChoiceLoader([*own, originals, jinja2.PrefixLoader({"shipped": originals})])


def _environment(own_templates: Path | None) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=template_loader(own_templates),
        bytecode_cache=_Compiled(),
        extensions=["jinja2.ext.do"],
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"sort_keys": True, "ensure_ascii": False}
    filters: dict[str, Callable[..., Any]] = {
        "fixed": tables.fixed,
        "scientific": tables.powers_of_ten,
        "day_in_japan": tables.day_in_japan,
        "as_dict": lambda record: record._asdict(),
        "time_in_japan": tables.time_in_japan,
        "from_json": json.loads,
        "phrase": _phrase,
        "raised": tables.with_superscript,
        "is_whole": table_lines.is_whole,
        "cited": _cited,
    }
    environment.filters.update(filters)
    return environment
