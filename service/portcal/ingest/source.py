"""A user's file, unpacked and decoded, with the flags that came with it."""

import codecs
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath

from portcal.errors import InputError
from portcal.ingest import packing, parquet
from portcal.ingest.account import Account, shortened
from portcal.ingest.packing import read_bytes

_HEAD_CHARACTERS = 2**17
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MARKS = {  # UTF-32's little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


@dataclass(frozen=True)
class Options:
    """What the user says about a file that the file does not say itself."""

    kind: str | None = None
    station: str | None = None
    years: float | None = None
    encoding: str | None = None
    timezone: str | None = None
    columns: Mapping[str, str] | None = None  # heading by role
    unit: str | None = None
    sheet: str | None = None
    agency: str | None = None
    replaces: tuple[int, int] | None = None  # first and last year
    skip_bad_members: bool | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """One unpacked file. A member of a zip file is named `archive.zip/member.csv`.

    Attributes:
        is_laid_over: It serves one scenario, and is not stored as data.
        may_be_future: Its times may lie ahead, as those of an invented earthquake do.
        year_given: The year from which its "years ago" count, if that is not the present one.
        members: The yearly files of one station that it joins. Its `data` lists their checksums.
        account: What its reader has read and left out. The user is told.
    """

    name: str
    data: bytes = field(repr=False)
    options: Options = Options()
    is_shipped: bool = False
    is_laid_over: bool = False
    may_be_future: bool = False
    year_given: int | None = None
    members: Sequence["Source"] = field(default=(), repr=False)
    account: Account = field(default_factory=Account, init=False, repr=False)

    @property
    def stem(self) -> str:
        """The name without its folder, its suffix and any `.gz`."""
        path = PurePosixPath(self.name)
        return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).stem

    @property
    def document_id(self) -> str:
        """The id of a section, a wharf or a problem: the stem, whose kana macOS decomposes."""
        return unicodedata.normalize("NFC", self.stem).strip()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((*packing.ZIP, _OLD_EXCEL))  # other zips are unpacked

    @property
    def is_parquet(self) -> bool:
        return self.data.startswith(parquet.MARK) and b"\0" in self.data[:4096]

    @property
    def text(self) -> str:
        """The content with no byte-order mark and with `\\n` line ends; empty for a workbook."""
        return self._decoded[0]

    @property
    def encoding(self) -> str:
        return "Parquet" if self.is_parquet else self._decoded[1]

    @property
    def row_word(self) -> str:
        """What the user calls the thing that a line number counts."""
        return "row" if self.is_workbook else "line"

    @cached_property
    def head(self) -> list[str]:
        """The first lines, which are enough to recognise a format by."""
        return self.text[:_HEAD_CHARACTERS].split("\n")[:200]

    def error(
        self,
        cause: str,
        *,
        line: int | None = None,
        column: str | None = None,
        value: object = None,
        counting: str = "",
        sheet: str = "",
    ) -> InputError:
        """Make the refusal of this file: `raise source.error("is not a number", line=3, ...)`."""
        place = f"{self.name}, sheet {shortened(sheet)}" if sheet else self.name
        if line is not None:
            place += f", {counting if counting not in ('', 'line') else self.row_word} {line}"
        if column is not None:
            place += f", column {shortened(column)}"
        quoted = "" if value is None else f"{shortened(str(value))!r} "
        return InputError(f"{place}: {quoted}{cause}")

    @cached_property
    def _decoded(self) -> tuple[str, str]:
        if self.is_workbook:
            return "", "xls" if self.data.startswith(_OLD_EXCEL) else "xlsx"
        if self.is_parquet:
            try:
                return parquet.as_csv(self.data, packing.MAX_BYTES), "Parquet"
            except ValueError as error:
                raise self.error(f"cannot be read as Parquet ({error}).") from None
        text, encoding = self._decode()
        text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS programs end a file with Ctrl-Z
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if (at := text.find("\0")) >= 0:
            line = text.count("\n", 0, at) + 1
            raise self.error("holds NUL bytes, so it is damaged or is not text.", line=line)
        return text, encoding

    def _decode(self) -> tuple[str, str]:
        marked = next((name for mark, name in _MARKS.items() if self.data.startswith(mark)), None)
        stated = marked or self.options.encoding or _unmarked_utf16(self.data)
        reached = 0
        for encoding in [stated] if stated else ["utf-8", _declared(self.data) or "cp932"]:
            try:
                codec = codecs.lookup(encoding).name
                codec = "cp932" if codec == "shift_jis" else codec  # Windows' superset has ① and 髙
                text = self.data.decode(codec)
                # Other East Asian encodings often pass for cp932, but land in its private area.
                if stated or codec != "cp932" or not re.search("[\ue000-\uf8ff]", text[: 2**20]):
                    return text, codec
            except UnicodeError as error:
                reached = max(reached, getattr(error, "start", 0))
            except LookupError:
                raise InputError(
                    f"--encoding {encoding} is not known. Try utf-8, utf-16, cp932 or euc-jp."
                ) from None
        raise self.error(
            f"is not {stated or 'UTF-8, UTF-16 or Shift_JIS'} text. "
            "If the file is not damaged, name its encoding with --encoding.",
            line=self.data.count(b"\n", 0, reached) + 1,
        )


def open_file(path: Path, options: Options | None = None) -> Source:
    """Open a file that holds one document, which may be gzipped or zipped."""
    first, *others = unpack(path.name, read_bytes(path), options or Options())
    if others:
        raise InputError(f"{path.name}: holds {len(others) + 1} files, where one is needed.")
    return first


def unpack(name: str, data: bytes, options: Options) -> list[Source]:
    """Give the file itself or, if it is gzipped or zipped, each file inside it, all at once."""
    sources, size_bytes = [], 0
    for member in packing.members(name, data):
        sources.append(Source(member.name, member.read(), options))
        if (size_bytes := size_bytes + len(sources[-1].data)) > packing.MAX_BYTES:
            raise packing.too_large(name)
    return sources


def _declared(data: bytes) -> str | None:
    declared = re.match(
        rb"<\?xml[^>]*encoding=.(ISO-8859-[1-9]|EUC-JP|windows-125[0-8])\b", data, re.I
    )
    return declared[1].decode() if declared else None


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and delimiters have a zero byte in UTF-16, always on the same side."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) <= min(len(data), 4096) // 8 or min(even, odd) > max(even, odd) // 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
