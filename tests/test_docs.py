"""The docs are held to the code: their lists are complete, and their links lead somewhere."""

import re
import tomllib

import pytest

from benchmarks.__main__ import GROUPS
from docs import generate
from portcal import Workspace, __version__, settings_file
from tests.docs_reader import PAGES, ROOT, blocks, text_of
from tests.formats.interface import public_names


def test_the_reference_pages_are_as_the_code_writes_them():
    for name, text in generate.pages().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run `make docs`"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml")])
def test_settings_are_valid(page, tmp_path):
    for text in blocks(page, "toml"):
        if set(tomllib.loads(text)) <= set(settings_file.TABLES):
            (tmp_path / "portcal.toml").write_text(text, encoding="utf-8")
            settings_file.load(tmp_path / "portcal.toml")


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", text_of(target))
            anchors = [re.sub(r"[^\w -]", "", line).lower().replace(" ", "-") for line in headings]
            assert anchor in anchors


def test_the_readme_lists_every_page():
    readme = text_of("README.md")
    assert [page for page in PAGES if page.startswith("docs/") and f"({page})" not in readme] == []


def test_the_changelog_begins_with_this_version():
    assert re.findall(r"(?m)^## (.*)", text_of("CHANGELOG.md"))[0] == __version__


def test_the_api_page_lists_exactly_the_public_names():
    page = text_of("docs/api.md")
    rows = re.findall(r"(?m)^\| `(portcal[\w.]*)` \| (.*?) \|", page)
    assert {module: set(re.findall(r"`(\w+)`", names)) for module, names in rows} == public_names()
    assert [name for name in vars(Workspace) if name[0] != "_" and f"`{name}(" not in page] == []


def test_every_benchmark_is_run_and_is_named_in_the_docs():
    modules = ROOT.glob("benchmarks/[!_]*.py")
    runnable = [path.stem for path in modules if 'if __name__ == "__main__"' in text_of(path)]
    parts = [part for group in GROUPS.values() for part in group]
    assert sorted(parts) == sorted(runnable)
    docs = "".join(map(text_of, PAGES))
    assert [part for part in parts if f"`{part}`" not in docs] == []
