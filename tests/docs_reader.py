"""Reads the docs' pages, and types their examples as a reader would."""

import re
import shlex
import shutil
from pathlib import Path

from tests.support import in_process

ROOT = Path(__file__).parents[1]
PAGES = sorted(
    path.relative_to(ROOT).as_posix()
    for pattern in ("*.md", "data/README.md", "docs/**/*.md")
    for path in ROOT.glob(pattern)
)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def prose_of(page):
    return " ".join(text_of(page).split())


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text_of(page))


def table_of(page, first_heading):
    """Give the rows of cells of the table that has this first heading."""
    [body] = re.findall(
        rf"(?m)^\| {re.escape(first_heading)} \|.*\n.*\n((?:\|.*\n)+)", text_of(page)
    )
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in body.splitlines()]


def names_after_programs(page):
    """Run a page's Python as one program, and give the names that it defines."""
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    return names


class Terminal:
    """Runs a page's `console` lines, one at each call, in the current folder."""

    def __init__(self, page, workspace):
        self.lines = re.findall(r"(?m)^\$ (.*)", "".join(blocks(page, "console")))
        self._workspace = workspace

    def enter(self, status=0):
        """Give what the next line prints, with single spaces. It must exit with this status."""
        line = re.sub(r"\$\((.*) \| tail -1\)", self._last_word, self.lines.pop(0))
        return " ".join(self._run(line, status).split())

    def _last_word(self, inner):
        return self._run(inner[1], 0).split()[-1]

    def _run(self, line, status):
        program, *arguments = shlex.split(line)
        if program == "cp":
            shutil.copy(*arguments)
            return ""
        assert program == "portcal"
        if arguments[0] in ("run", "ingest", "retract"):  # reports have tests of their own
            arguments += ["--no-report", "--workers", "1"]
        done = in_process(self._workspace, *arguments)
        assert done.returncode == status, f"{line}\n{done.stderr}"
        return done.stdout
