import io
import json

import openpyxl
import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from portcal import InputError, cli
from portcal.numerics.slip import critical_circle, section_from_mapping
from portcal.numerics.slip.adjustment import with_strength
from tests.support import pdf_text
from tests.unattended import mailer_of

RUNS = ("current", "proposal", "nankai")


@pytest.fixture(scope="module")
def compared(meeting):
    return meeting.compare(RUNS)


def values(rows, table, subject, quantity, case=None):
    [row] = (row for row in rows if (row.table, row.subject, row.case) == (table, subject, case))
    return [own and own[quantity] for own in row.values]


def command(workspace, *arguments):
    given = ["compare", *map(str, arguments), "--workspace", str(workspace.path)]
    return CliRunner().invoke(cli.portcal, given)


def test_it_says_how_the_alternatives_differ(compared):
    rows = compared.differences
    assert [run.name for run in compared.runs] == [None, "proposal", "nankai"]
    assert values(rows, "given", "edition", "value") == ["papers", "案", "papers"]
    assert values(rows, "given", "laid_over", "value") == [[], ["proposal.toml"], []]
    assert values(rows, "broken_source", "broken_source", "source_id") == [None, None, "nankai"]
    assert values(rows, "record", "record", "last_year") == [2025, 2025, 2026]
    assert "Circular slip" in values(rows, "given", "lacking", "value")[2]


def test_each_column_has_its_own_runs_figures(meeting, compared):
    def stored(expression, view, where):
        query = f"SELECT {expression} FROM history.{view} WHERE {where} GROUP BY run_id"
        return pytest.approx(meeting.sql(f"{query} ORDER BY run_id").to_series().to_list())

    assert values(compared.decisions, "decisions", "C", "indicated", "factored_load") == stored(
        "max(indicated)", "decisions", "subject = 'C' AND quantity = 'factored_load'"
    )
    assert values(compared.reliability, "zone_reliability", "B", "median_beta") == stored(
        "median(beta)", "edition_reliability", "study = 'seismic' AND governed_by = 'B'"
    )
    short = values(compared.shortfalls, "short_ports", "short_ports", "ids")
    assert [*map(len, short)] == stored(
        "count(*)", "edition_reliability", "study = 'seismic' AND falls_short"
    )
    assert set(short[1]) < set(short[0])

    loads = values(compared.design, "port_design", "kobe", "factored_load")
    assert loads == pytest.approx([0.145 * 1.19, 0.2 * 1.19, 0.145 * 1.19])
    assert values(compared.design, "port_design", "kobe", "design_coefficient") == [0.15] * 3
    assert sum(row.table == "port_design" for row in compared.design) == 190


def test_a_sections_change_of_strength_gives_it_the_required_safety_factor(meeting, compared):
    required, percent = (
        values(compared.design, "section_cases", "K", quantity, "0.25")
        for quantity in ("required_safety_factor", "strength_percent")
    )
    assert required[1:] == [pytest.approx(1.1 / 0.8), None] and percent[1] > percent[0]
    definition = meeting.sql("SELECT definition FROM sections WHERE section_id = 'K'").item()
    section = section_from_mapping(json.loads(definition))
    stronger = with_strength(section, "friction", 1 + percent[1] / 100)
    assert critical_circle(stronger).safety_factor == pytest.approx(1.1 / 0.8, rel=2e-3)


@pytest.mark.parametrize(
    ("language", "headings"),
    [
        ("en", ["alternatives differ", "Decisions", "Reliability", "fall short", "on design"]),
        ("ja", ["各案の違い", "判定 採用値", "得られる安全性", "目標に達しない", "設計への影響"]),
    ],
)
def test_three_alternatives_fit_one_page_with_a_workbook(meeting, tmp_path, language, headings):
    pdf, xlsx = meeting.compare(RUNS, language=language, pdf=tmp_path / "meeting.pdf").files
    text = pdf_text(pdf)
    places = [text.index(heading) for heading in headings]
    assert len(PdfReader(pdf).pages) == 1 and places == sorted(places)
    assert "0.238 →" in text and "8.65" in text and text.count("1.38") > 3

    rows = list(openpyxl.load_workbook(xlsx)["seismic port_design"].values)
    [kobe] = (row for row in rows if row[1] == "kobe")
    assert len(rows) == 3 + 190 and kobe[5:8] == pytest.approx([0.17255, 0.238, 0.17255])


def test_runs_of_one_study_with_awkward_names_and_many_columns(seismic_only, workspace, tmp_path):
    names = ["=1+1", "<b>x</b>", "{a}", "d"]
    for name in names:
        workspace.run(overrides={"seismic.peaks": 10}, name=name, report=False)
    done = command(workspace, 1, *names, "--pdf", tmp_path / "c.pdf")
    assert done.exit_code == 0 and "0.152 × 1.37 = 0.209" in done.stdout
    text = pdf_text(tmp_path / "c.pdf")
    assert len(PdfReader(tmp_path / "c.pdf").pages) == 2 and all(name in text for name in names)
    sheet = openpyxl.load_workbook(tmp_path / "c.xlsx")["runs given"]
    assert "Value: <b>x</b> (scenario, run 3)" in [cell.value for cell in sheet[3]]
    assert [cell.value for cell in sheet[4]][1:4] == ["seismic.peaks", 20, 10]

    document = json.loads(command(workspace, "current", "D", "--json").stdout)
    assert [run["run_id"] for run in document["runs"]] == [1, 5] and document["reliability"] == []


def test_a_study_that_one_run_alone_has_is_no_column_of_dashes(meeting):
    printed = command(meeting, "current", "nankai").stdout
    findings = printed.partition("\nDecisions\n")[2].partition("◂ marks")[0]
    assert "0.160 → 0.165, keep, 0.16" in findings and "Section K" not in findings
    assert "–" not in findings.split() and "only one of these runs" in " ".join(printed.split())

    design = meeting.compare(["current", "nankai"]).design
    assert values(design, "section_cases", "K", "required_safety_factor", "0.25")[1] is None
    assert "Section K" in command(meeting, "current").stdout


def test_refusals(meeting, tmp_path):
    (own := tmp_path / "zones.xlsx").write_text("the user's own")
    for runs, files, message in [
        (["nankai", 3], {}, "Run 3 is given twice.*nearest names"),
        (["proposl"], {}, "nearest names are 'proposal'"),
        ([9], {}, "no run 9"),
        ([10**30], {}, "no run 1000"),
        ([], {}, "Name the runs"),
        ([1], {"pdf": tmp_path / "zones.pdf"}, "would overwrite"),
        ([1], {"pdf": tmp_path / "absent" / "a.pdf"}, "no folder"),
    ]:
        with pytest.raises(InputError, match=message):
            meeting.compare(runs, **files)
    assert list(tmp_path.iterdir()) == [own] and own.read_text() == "the user's own"


def test_it_is_mailed_on_purpose_and_never_owed(meeting, copy_of, configure, mail_server):
    workspace = copy_of(meeting)
    slip = {"name": "Slip", "recipients": ["a@example.org", "b@example.org"], "studies": ["slip"]}
    configure(workspace, [slip | {"language": "ja"}], mode="manual")
    mail_server.refused.add("b@example.org")
    receipts = workspace.send_comparison(["current", "proposal"])
    assert [receipt.status for receipt in receipts] == ["delivered", "failed"]

    [message] = mail_server.messages
    page, workbook = (part.get_content() for part in message.iter_attachments())
    assert "代替案の比較" in message["Subject"] and "試算" in message.get_body().get_content()
    assert "断面 K" in pdf_text(page) and "A地区" not in pdf_text(page)
    assert "slip section_cases" in openpyxl.load_workbook(io.BytesIO(workbook)).sheetnames

    mail_server.refused.clear()
    mailer_of(workspace).process_queue(announce=True, at_once=True)
    assert len(mail_server.messages) == 1 and workspace.sql("FROM deliveries").is_empty()
