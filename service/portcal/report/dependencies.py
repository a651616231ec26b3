"""Which templates a file of reports is made from, so that an edit renders no others again."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

from portcal import shipped
from portcal.report.contents import RenderJob
from portcal.report.outline import printed_with

_SUFFIXES = (".j2", ".css", ".toml")
_SHARED_WORDING = ("common", "file_warnings")
_USE = re.compile(rb"{%[-+]?\s*(?:extends|include|import|from)\s+(.*?)[-+]?%}", re.DOTALL)
_PLAIN_NAME = re.compile(rb"""["']([\w./-]+)["']\s*(?:$|as\s|import\s|ignore\s|with)""")

Templates = Mapping[str, list[bytes]]


def read_templates(own_templates: Path) -> Templates:
    """Give each name's shipped text, and then the workspace's if it has one."""
    templates: dict[str, list[bytes]] = {}
    for folder in (shipped.TEMPLATES, own_templates):
        for path in sorted(folder.rglob("*")):
            if path.suffix in _SUFFIXES and path.is_file():
                name = path.relative_to(folder).as_posix()
                templates.setdefault(name, []).append(path.read_bytes())
    return templates


def templates_behind(job: RenderJob, templates: Templates) -> Collection[str]:
    """The summary and the spreadsheet draw on all, as does a template that computes a name."""
    if job.name not in job.outlines:
        return templates.keys()
    topics = (*_SHARED_WORDING, *printed_with([job.name], job.outlines))
    reached = {f"wording/{topic}.toml" for topic in topics}
    waiting = [f"{job.name}.html.j2", "parts.html.j2"]
    while waiting:
        if (name := waiting.pop()) in reached:
            continue
        reached.add(name)
        for use in _USE.findall(b"".join(templates.get(name, []))):
            if not (plain := _PLAIN_NAME.match(use)):
                return templates.keys()
            waiting.append(plain[1].decode().removeprefix("./").removeprefix("shipped/"))
    return reached & templates.keys()
