"""The docs' commands, queries and programs show what their pages say that they show."""

import json
import math
import re
from email import message_from_bytes, policy
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from openpyxl import load_workbook

from portcal import Workspace
from tests.docs_reader import (
    PAGES,
    ROOT,
    Terminal,
    blocks,
    names_after_programs,
    prose_of,
    table_of,
)
from tests.support import lighten_reports, pdf_text

ZONES = list("ABCDE")
LOADS = "SELECT zone, stage, mean, load_factor FROM seismic_stages"


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A folder to work in, with the shipped data where the docs expect it."""
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def after_make_run(full_run, copy_of, clone):
    return copy_of(full_run, "workspace")


@pytest.fixture
def terminal_of(clone):
    """Give a terminal for a page, and make sure that the test enters all its lines."""
    opened = []

    def terminal(page):
        opened.append(Terminal(page, Workspace(clone / "workspace")))
        return opened[-1]

    yield terminal
    assert [line for terminal in opened for line in terminal.lines] == []


@pytest.fixture
def answers(full_run):
    """Give the answers to a page's queries."""
    return lambda page: [full_run.sql(query) for query in blocks(page, "sql")]


def as_printed(values, decimals):
    return [f"{value:.{decimals}f}" for value in values]


def span(values, decimals):
    return "–".join(dict.fromkeys(as_printed((min(values), max(values)), decimals)))


def test_every_page_with_examples_has_a_test_here():
    """A translation repeats the examples of its original, so they are run once."""
    source = Path(__file__).read_text(encoding="utf-8")
    originals = [page for page in PAGES if "/ja/" not in page]
    shown = [p for p in originals if any(blocks(p, kind) for kind in ("console", "sql", "python"))]
    assert [page for page in shown if f'"{page}"' not in source] == []


def test_the_tutorial(after_make_run, terminal_of):
    page, workspace = "docs/tutorial.md", lighten_reports(after_make_run)
    terminal, at_first = terminal_of(page), workspace.sql(LOADS)
    assert "Run 2 found every result already computed." in terminal.enter()
    assert "Current results: run 2 Last run: 2, succeeded" in terminal.enter()
    stages = re.findall(r"\b([A-E]) ([a-z]+) ", terminal.enter())
    assert stages == [(zone, stage) for zone in ZONES for stage in ("note", "baseline", "current")]

    assert "It is a scenario" in terminal.enter()
    assert "Why: The setting for the attenuation relation went from" in terminal.enter()
    assert workspace.sql(LOADS).equals(at_first)

    said = terminal.enter()
    assert "earthquakes: 3 new, 0 revised" in said
    assert "Why: The M 7.1 earthquake of 2025-11-20 entered the top 20" in said
    assert not workspace.sql(LOADS).equals(at_first)

    [settings] = blocks(page, "toml")
    settings += '[report]\nlanguages = ["ja"]\n'  # spares rendering the English ones
    (workspace.path / "portcal.toml").write_text(settings, encoding="utf-8")
    workspace.report(workers=1)  # `send` would start workers for this
    assert "secretariat@example.org dry run" in terminal.enter()
    [draft] = (workspace.path / "drafts").glob("*.eml")
    message = message_from_bytes(draft.read_bytes(), policy=policy.default)
    pdfs = [part for part in message.walk() if part.get_content_type() == "application/pdf"]
    texts = [pdf_text(part.get_content()) for part in pdfs]
    assert sorted(texts) == ["hazard by run 4", "seismic by run 4", "summary ja 4"]

    assert re.match(r"Retracted ingest \d+: earthquakes.csv", terminal.enter())
    assert workspace.sql(LOADS).equals(at_first)


def test_the_secretariats_guide(after_make_run, terminal_of):
    terminal = terminal_of("docs/guides/secretariat.md")
    said = terminal.enter()
    assert "Edition example, with data to 2020, is now the reference." in said
    assert "Zone C Factored load 0.169 " in said  # the file's 1.3 × 0.13

    said = terminal.enter()
    assert "wind: 10 new, 0 revised, 0 unchanged, 0 skipped. Dry run: nothing was stored." in said
    assert "time zone JST" in said and "Read in m/s" in said
    assert after_make_run.sql("FROM station_values").is_empty()


def test_the_researchers_guide(after_make_run, terminal_of, answers):
    page = "docs/guides/researcher.md"
    decisions, assumptions = answers(page)
    assert set(decisions["action"]) == {"watch"}
    assert decisions.filter(quantity="factored_load")["subject"].to_list() == list("ABE")
    assert assumptions.filter(assumption="relation").height == 3
    assert assumptions.filter(assumption="in_force")["load_factor_change"].item() == 0

    terminal = terminal_of(page)
    terminal.enter()
    headings, *rows = load_workbook("factors.xlsx").active.values
    factors = [row[headings.index("load_factor")] for row in rows]
    shown = [row[3] for row in table_of("docs/studies/seismic.md", "Zone")]
    assert as_printed(factors, 3) == shown
    assert "Warning. In the problem caisson, FORM is off" in terminal.enter()


def test_the_designers_guide(terminal_of):
    page = "docs/guides/designer.md"
    terminal = terminal_of(page)
    terminal.enter()
    assert "Verdict: not met" in terminal.enter(status=3)

    # tests/cli/test_solve.py runs the whole search, with its sheet. The last step is enough here.
    terminal.lines[0] = terminal.lines[0].replace("0:30 --pdf revetment.pdf", "7.64:7.65")
    assert "that meets the check is 7.65." in terminal.enter()
    assert "that meets the check is 7.65 m." in prose_of(page)
    assert Path("revetment.toml").read_bytes() == Path("data/examples/berm.toml").read_bytes()


def test_the_row_of_the_committees_guide(full_run):
    [shown] = table_of("docs/guides/committee.md", "For")
    query = "FROM decisions WHERE subject = 'B' AND quantity = 'factored_load'"
    [row] = full_run.sql(query).to_dicts()
    assert shown[2:8] == [
        *as_printed((row["adopted"], row["indicated"]), 3),
        span((row["indicated_low"], row["indicated_high"]), 2),
        f"{row['indicated_rounded']:.2f}",
        row["action"],
        f"{row['to_print']:.2f}",
    ]
    assert f"{row['ports_exceeded']} ({row['ports_expected']:.0f} expected)" in shown[8]


def test_calibrating_your_own_factors(after_make_run, terminal_of):
    page = "docs/calibration.md"
    terminal, (problem, of_ports) = terminal_of(page), blocks(page, "toml")
    Path("anchor.toml").write_text(problem, encoding="utf-8")
    # The page's program states the same problem, with one factor in place of the ratio of two.
    ratio = names_after_programs(page)["result"].factors["gamma"]
    factor_row = f"1.400 {0.9 * ratio:.3f}"
    assert f"gamma_s {factor_row}" in terminal.enter()
    assert f"gamma_s free {factor_row}" in pdf_text("anchor.pdf")

    edited = problem.split("[[case]]")[0].replace("[factors]", f"{of_ports}[factors]")
    Path("anchor.toml").write_text(edited, encoding="utf-8")
    assert "The problem “anchor” was added" in terminal.enter()
    assert re.findall(r"\b([A-E]) 1\.4 1\.\d+", terminal.enter()) == ZONES
    assert after_make_run.sql("FROM calibration_cases WHERE problem = 'anchor'").height == 190


def test_a_given_circle_is_checked_by_every_method(terminal_of):
    said = terminal_of("docs/check.md").enter(status=3)
    assert said.count("14.50 6.00 14.87 right") == 4
    assert "Fellenius 1.487" in said  # 1.49 by an independent computation
    assert "Verdict: undecided" in said


def test_a_sound_workspace_has_no_problems(after_make_run, terminal_of):
    assert json.loads(terminal_of("docs/operations.md").enter())["problems"] == []


def test_the_programs_of_the_api_page(workspace, clone):
    workspace.path.rename(clone / "workspace")
    names = names_after_programs("docs/api.md")
    assert (names["result"].status, names["result"].reports) == ("succeeded", None)
    assert names["workspace"].sql("FROM station_series")["status"].to_list() == ["fitted"]

    # The same by a plain regression on the Weibull variate, and the maximum's mean quantile.
    def variate(exceedance):
        return (-np.log(exceedance)) ** (1 / names["law"].shape)

    line = np.polyfit(variate(np.arange(1, 13) / 13), names["made_up_gal"], 1)
    annual = 1 - np.linspace(0.001, 1, 100_000, endpoint=False) ** (1 / 50)
    mean_gal = np.polyval(line, variate(annual / (12 / 80))).mean()
    assert names["mean"] == pytest.approx(0.6 * mean_gal / 980, rel=0.01)


def nearest_failure():
    """Scan r = s for the index of the page's lognormal r and normal s, by Nataf's exact formula."""
    sigma = math.sqrt(math.log(1 + 0.2**2))
    rho, z_r = -0.3 * 0.2 / sigma, np.linspace(-5, 0, 5001)
    z_s = (5 * np.exp(sigma * z_r - sigma**2 / 2) - 2) / 0.5
    return np.hypot(z_r, (z_s - rho * z_r) / math.sqrt(1 - rho**2)).min()


def test_the_programs_of_the_reliability_page(capsys):
    system = names_after_programs("docs/reliability.md")["result"]
    beta = float(capsys.readouterr().out.split()[0])
    assert beta == pytest.approx(nearest_failure(), abs=1e-3)
    assert system.bounds[0] <= system.pf <= system.bounds[1] < 1e-3


def test_the_program_and_the_smallest_file_of_the_sections_page(clone):
    page = "docs/sections.md"
    names = names_after_programs(page)  # it asserts its own verdict and index
    [smallest] = blocks(page, "toml")
    slope = names["section_from_mapping"](names["tomllib"].loads(smallest))
    # Cohesion makes it safer than an infinite slope of its sand, at 1 in 2.
    assert names["critical_circle"](slope, "bishop").safety_factor > 2 * math.tan(math.radians(30))


def test_the_queries_page(after_make_run, answers, capsys):
    page = "docs/queries.md"
    names_after_programs(page)
    assert re.findall(r"\b\d{3,}\b", capsys.readouterr().out) == ["9605"]
    kobe, runs = answers(page)
    assert kobe["rank"].to_list() == list(range(1, 21))
    assert kobe["time"][0].year == 1995
    assert runs.select("run_id", pl.col("load_factor").round(3)).rows() == [(1, 1.371)]


def test_what_falls_short_of_an_edition(answers):
    [short] = answers("docs/editions.md")
    assert {"seismic", "slip"} <= set(short["study"])
    assert (short["beta"] < short["target_beta"]).all() and short["beta"].is_sorted()


def test_the_shipped_sources_count(answers):
    [sources] = answers("docs/fault-inputs.md")
    assert "nine plate boundaries and 373 active faults" in prose_of("docs/source-model.md")
    assert sources["status"].to_list() == ["used"] * (9 + 373)


def test_the_readmes_count_of_printed_values(full_run):
    query = "SELECT status, count(*) FROM published_comparison GROUP BY ALL"
    counts, readme = dict(full_run.sql(query).rows()), prose_of("README.md")
    assert f"sets {sum(counts.values()):,} printed values" in readme
    assert f"{counts.pop('agrees'):,} agree, {counts.pop('explained')} are known" in readme
    assert f"{counts.pop('not_compared')} can be judged only in groups" in readme
    assert counts == {}


def test_the_seismic_table(answers):
    page = "docs/studies/seismic.md"
    [stages] = answers(page)
    for zone, *shown in table_of(page, "Zone"):
        own = stages.filter(zone=zone)
        for cell, value in zip(shown, [*own["load_factor"], *own["mean"]], strict=True):
            assert cell == f"{value:.{len(cell.split('.')[1])}f}"


def test_the_seismic_findings(answers):
    page = "docs/studies/seismic_review.md"
    [findings] = answers(page)
    should_hold = (findings["quantity"] == "load_factor") | (findings["zone"] == "D")
    assert findings["finding"].to_list() == [
        "holds" if is_so else "undecided" for is_so in should_hold
    ]
    rise = findings.filter(zone="B", quantity="factored_load")["data_change"].item()
    assert f"the {100 * rise:.1f} % rise of zone B's factored load" in prose_of(page)


def test_the_hazard_tables(full_run, answers):
    page = "docs/studies/hazard.md"
    [tokyo] = answers(page)
    shown = {city: ours for city, ours, _ in table_of(page, "Site")}["Tokyo"]
    # The page is for 2026, and the renewal sources grow more likely by the year.
    years_on = full_run.sql("SELECT analysis_year FROM hazard_model").item() - 2026
    expected = pytest.approx(list(map(int, shown.split(","))), abs=0.5 + 3 * years_on)
    levels = tokyo.filter(pl.col("return_period_years").is_in([25, 50, 100]))
    assert levels["acceleration_gal"].to_list() == expected

    means, factors = (row[1:] for row in table_of(page, "50 years, β = 1"))
    bases = full_run.sql("FROM hazard_zone_bases ORDER BY zone")
    assert as_printed(bases["hazard_mean"], 3) == means
    assert as_printed(bases["hazard_load_factor"], 2) == factors


def test_the_frame_table(answers):
    page = "docs/studies/frame.md"
    [factors] = answers(page)
    for city, _, _, total, *_ in table_of(page, "City"):
        [row] = factors.filter(site_id=f"city-{city.lower()}", variability="total").to_dicts()
        assert total == (f"{row['factor_ratio']:.2f}" if row["status"] == "ok" else row["status"])


def test_the_slip_table(answers):
    page = "docs/studies/slip.md"
    [factors] = answers(page)
    rows = factors.sort("clay_cv", nulls_last=True).select("^gamma_.*$", "required_fs").rows()
    assert [as_printed(row, 3) for row in rows] == [row[1:5] for row in table_of(page, "Ground")]
    assert f"probability is {100 * factors['target_pf'][0]:.2f} %" in prose_of(page)


def test_the_slip_reviews_table(answers):
    page = "docs/studies/slip_review.md"
    [rules] = answers(page)
    ours = {f"`{rule}`": f"{beta:.2f}" for rule, beta in rules["design_rule", "mean_beta"].rows()}
    assert ours == {rule: mean for rule, _, mean, *_ in table_of(page, "`design_rule`")}


def test_the_wharves_indices(answers):
    page = "docs/studies/wharf.md"
    [cases] = answers(page)
    assert as_printed(cases["beta_independent"], 2) == ["2.19"] * 12
    assert f"an index of 2.19 falls to {span(cases['beta_correlated'], 2)}," in prose_of(page)


def test_the_shipped_problems_table(answers):
    page = "docs/studies/calibration.md"
    [factors] = answers(page)
    notes, _, ours = (row[1:] for row in table_of(page, "Zone"))
    assert factors["subject"].to_list() == ZONES
    assert as_printed(factors["value_before"], 2) == notes
    assert as_printed(factors["value"], 2) == ours


def test_the_query_of_wind_and_waves(workspace):
    [query] = blocks("docs/studies/wind_wave.md", "sql")
    workspace.ingest([ROOT / "data/examples" / name for name in ("wind.csv", "storm_peaks.csv")])
    workspace.run("wind_wave", report=False, workers=1)
    stations = workspace.sql(query)
    assert sorted(stations["load"]) == ["wave", "wind"]
    for row in stations.to_dicts():
        assert row["load_factor"] == pytest.approx(math.exp(0.75**2 * row["cov"]))
        assert row["load_factor_low"] < row["load_factor"] < row["load_factor_high"]
