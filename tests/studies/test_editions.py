"""Editions, decisions and adoption. All editions and earthquakes here are made up."""

import json
import re

import numpy as np
import polars as pl
import pytest

from benchmarks import simulated_catalogues as simulated
from portcal import InputError, shipped, studies, wording
from portcal.numerics import extremes
from portcal.numerics.extremes import Family, Laws
from portcal.report import decisions as worded
from portcal.studies.editions import rounded
from portcal.studies.seismic import window
from portcal.studies.seismic_decisions import new_evidence
from portcal.studies.seismic_decisions.calculation import judge
from portcal.studies.seismic_decisions.edition import Cutoff, end_of
from portcal.studies.seismic_decisions.new_evidence import NewEvidence
from portcal.studies.slip_decisions import calculation as slip
from tests.studies.support import first_page_text
from tests.support import in_process, lighten_reports
from tests.unattended import mailer_of, write_catalogue

# Under Fukuoka, in the record's last year and after its last earthquake.
IN_ZONE_E = "2025-12-01T00:00:00Z,33.8,130.6,15,8.2"
REFERENCE = "SELECT edition FROM editions WHERE is_reference"


def edition(folder, body, name="trial", until=2020):
    path = folder / f"{len(list(folder.iterdir()))}.toml"
    path.write_text(f"edition = {json.dumps(name)}\ndata_until = {until}\n{body}\n")
    return path


def decisions(workspace, where="true", run=None):
    view = f"history.decisions WHERE run_id = {run} AND" if run else "decisions WHERE"
    return workspace.sql(f"FROM {view} {where}")


@pytest.fixture(scope="module")
def adopted(built_once, full_run):
    """Run 1 judges the papers, run 2 an adoption, and run 3 a great earthquake after it."""

    def build(new):
        new.adopt(name="2027")
        new.run(["seismic_review", "slip_review"], report=False, workers=1)
        new.ingest(write_catalogue(new.path / "great.csv", IN_ZONE_E))
        new.run("seismic_review", report=False, workers=1)

    return built_once("adopted", build, full_run)


def test_the_shipped_factors_stand(full_run):
    factors = decisions(full_run, "quantity = 'load_factor'")
    assert factors["adopted"].to_list() == [1.22, 1.19, 1.29, 1.32, 1.29]
    assert factors["indicated_rounded"].to_list() == [1.2, 1.2, 1.3, 1.3, 1.3]
    assert (
        set(factors["action"]) == set(decisions(full_run, "study = 'slip'")["action"]) == {"keep"}
    )
    assert decisions(full_run, "NOT indicated BETWEEN indicated_low AND indicated_high").is_empty()
    assert full_run.sql("SELECT edition, is_reference FROM editions ORDER BY 1").rows() == [
        ("nilim955-g5", False),
        ("papers", True),
    ]


def test_under_the_papers_the_new_evidence_is_that_of_the_findings(full_run):
    both = full_run.sql("""
        SELECT indicated / adopted - 1 AS ours, new_evidence, d.chance = f.chance AS is_alike
        FROM decisions AS d JOIN zone_findings AS f ON subject = zone AND d.quantity = f.quantity
    """)
    assert (both.height, both["is_alike"].all()) == (15, True)
    assert both["ours"].to_list() == pytest.approx(both["new_evidence"].to_list(), abs=1e-9)

    # Those were taken over from the review. Computed afresh, as for any other year, they are alike.
    events, settings = simulated.shipped_events(), simulated.SETTINGS
    record, zone_e = window.cut(events, 2025, settings), simulated.zones()[-1:]
    afresh = new_evidence.since(Cutoff(1981, end_of(1981)), zone_e, record, events, settings)
    reviewed = full_run.sql(
        "SELECT quantity, new_evidence, chance FROM zone_findings WHERE zone = 'E'"
    )
    for quantity, *expected in reviewed.rows():
        assert list(afresh["E", quantity][:2]) == pytest.approx(expected, abs=1e-9)


def test_each_port_has_the_notes_index_and_each_section_its_designs(full_run):
    ports = full_run.sql("""
        SELECT e.beta, ln(adopted / mean) / (0.5625 * cov) AS expected
        FROM edition_reliability AS e
        JOIN site_maxima AS m ON site_id = e.subject AND basis = 'catalogue' AND life_years = 50
        JOIN decisions AS d ON d.subject = governed_by AND quantity = 'factored_load'
    """)
    assert ports.height == 190
    assert ports["beta"].to_list() == pytest.approx(ports["expected"].to_list())
    sections = full_run.sql("""
        SELECT e.beta - v.beta FROM edition_reliability AS e JOIN slip_validation AS v
        ON subject = section_id AND e.clay_cv = v.clay_cv AND design_rule = 'published'
    """)
    assert sections.to_series().to_list() == [0] * 42
    loads = decisions(full_run, "quantity = 'factored_load'")
    assert loads["ports_expected"].sum() / 190 == pytest.approx(0.2, abs=0.04)


def test_the_ports_shaken_past_their_load_are_among_the_top_twenties(full_run):
    """A port that passed its load since 1981 has that earthquake among its own largest."""
    counted = full_run.sql("""
        SELECT d.subject, any_value(ports_exceeded) AS ours, count(DISTINCT t.site_id) AS recounted
        FROM decisions AS d JOIN sites AS s ON zone = d.subject
        LEFT JOIN (FROM top_accelerations JOIN earthquakes USING (event_id)) AS t
            ON t.site_id = s.site_id AND year(time) > 1981
            AND 0.6 * acceleration_gal / 980 > adopted
        WHERE quantity = 'factored_load' GROUP BY 1
    """)
    assert counted["ours"].to_list() == counted["recounted"].to_list()
    assert counted["ours"].sum() > 20


@pytest.mark.parametrize(
    ("family", "shape"), [(Family.GUMBEL, np.nan), (Family.WEIBULL, 0.85), (Family.FRECHET, 4.0)]
)
def test_the_chance_of_exceedance_is_the_law_behind_the_mean(family, shape):
    law = Laws(*map(np.array, (family, shape, 0.03, 0.02, 1.0)))
    loads = np.linspace(1e-6, 6, 60_001)
    mean = np.trapezoid(extremes.lifetime_exceedance(law, loads, 0.2, 50), loads)
    assert mean == pytest.approx(extremes.lifetime_maximum(law, 0.2, 50).mean, rel=0.003)


@pytest.mark.parametrize(
    ("quantity", "adopted", "found", "expected"),
    [
        ("load_factor", 1.24, (0.02, 0.001), ("keep", "small_change")),
        ("load_factor", 1.26, (0.06, 0.001), ("keep", "rounds_alike")),
        ("load_factor", 1.24, (0.03, 0.02), ("revise", "beyond_chance")),
        ("load_factor", 1.26, (-0.03, 0.01), ("revise", "beyond_chance")),
        ("load_factor", 1.24, (0.03, 0.021), ("watch", "within_chance")),
        ("mean", 0.1, (0.05, 0.001), ("keep", "small_change")),
        ("mean", 0.1, (-0.3, 0.001), ("watch", "load_fell")),
        ("factored_load", 0.021, (0.1, 0.001), ("revise", "beyond_chance")),
        ("factored_load", 0.1, (0.5, None, "few_new_years"), ("watch", "few_new_years")),
        ("factored_load", 0.1, (None, None, "no_ports"), ("watch", "no_ports")),
    ],
)
def test_the_first_action_that_fits_a_zone(quantity, adopted, found, expected):
    assert judge(quantity, adopted, NewEvidence(*found)) == expected


@pytest.mark.parametrize(
    ("indicated", "without_one", "action"),
    [
        (1.224, [1.3], "keep"),
        (1.24, [1.25, 1.22], "watch"),
        (1.24, [1.25, 1.23], "revise"),
        (1.16, [1.15, 1.17], "revise"),
        (None, [], "watch"),
    ],
)
def test_the_first_action_that_fits_a_slip_row(indicated, without_one, action):
    assert slip.judge(1.2, indicated, without_one)[0] == action


def test_halves_round_up():
    assert [rounded(1.25, 1), rounded(1.15, 1), rounded(0.145, 2)] == [1.3, 1.2, 0.15]


def test_straight_after_adoption_nothing_has_drifted(adopted):
    before, after = decisions(adopted, run=1), decisions(adopted, run=2)
    assert (set(after["edition"]), set(after["action"])) == ({"2027"}, {"keep"})
    assert after["indicated"].to_list() == pytest.approx(after["adopted"].to_list())
    # Zone A's load had only fallen, and so stays.
    stored = (
        pl.when(quantity="mean")
        .then(pl.max_horizontal("adopted", "indicated"))
        .otherwise("indicated")
    )
    is_stated = pl.col("quantity") != "factored_load"
    assert after.filter(is_stated)["adopted"].to_list() == pytest.approx(
        before.filter(is_stated).select(stored).to_series().to_list()
    )
    assert after.filter(subject="A", quantity="mean")["adopted"].item() == 0.172
    assert adopted.sql("SELECT data_until FROM editions WHERE is_reference").item() == 2025
    findings = "SELECT * EXCLUDE (run_id) FROM history.zone_findings WHERE run_id = {}"
    assert adopted.sql(findings.format(1)).equals(adopted.sql(findings.format(2)))


def test_a_great_earthquake_then_changes_the_action_and_leads(adopted):
    [load] = decisions(adopted, "subject = 'E' AND quantity = 'factored_load'").to_dicts()
    assert (load["action"], load["reason"]) == ("watch", "few_new_years")
    assert load["indicated"] > 1.5 * load["adopted"] and load["ports_exceeded"] >= 8
    told = in_process(adopted, "diff").stdout.splitlines()
    assert told[2] == "Seismic loads" and "from keep to watch" in told[3]
    assert told[3].startswith("  Zone E")

    first_page = first_page_text(adopted)
    head = first_page.partition("Adopted")[0]
    for words in (
        "too early to tell whether to revise edition “2027”",
        "from keep to watch",
        "Hakata",
        "M 8.2 earthquake of 2025-12-01",
    ):
        assert words in head
    assert "too short to test a change" in first_page


def test_a_new_edition_does_not_hide_an_earthquake_of_the_same_run(full_run, copy_of, tmp_path):
    workspace = copy_of(full_run)
    stated = edition(tmp_path, "[seismic.C]\nload_factor = 1.3\nmean = 0.13")
    workspace.ingest([stated, write_catalogue(tmp_path / "great.csv", IN_ZONE_E)])
    workspace.run("seismic_decisions", report=False, workers=1)
    first_page = first_page_text(workspace)
    causes = first_page.partition("Cause:")[2].partition("Adopted")[0]
    assert "Edition “trial” was adopted" in causes and "M 8.2 earthquake of 2025-12-01" in causes
    assert "earthquakes since 1981 or 2020" in first_page


def test_one_lately_adopted_zone_leaves_the_others_their_answer(full_run):
    words = wording.across_studies("en", studies.outlines(), "summary")
    with full_run._engine.store.reading() as connection:
        lines = worded.main_lines(worded.lines(connection, 1, studies.outlines(), words))
    early = {"action": "watch", "reason": "few_new_years", "chance": None}
    [load] = [
        line
        for line in lines
        if (line.subject, line.row["quantity"]) == ("Zone E", "factored_load")
    ]
    load.row.update(early, indicated=1.5 * load.row["adopted"])
    first, second = " ".join(worded.answer(lines, words).split()).split(". ")
    assert first == "It is too early to tell whether to revise the factored load (Zone E +50 %)"
    assert (
        "needs revising now, but watch" in second and "Zone B" in second and "Zone E" not in second
    )
    kept = [line for line in lines if line.row["action"] == "keep"]
    assert "%); every other value of" in worded.answer([*kept, load], words)


def test_the_great_earthquake_is_mailed_with_its_cause(adopted, copy_of, mail_server, configure):
    workspace = lighten_reports(copy_of(adopted))
    configure(workspace)
    mailer_of(workspace).send(2)
    mailer_of(workspace).process_queue(announce=True, at_once=True)
    _, message = mail_server.messages
    text = " ".join(message.get_body().get_content().split())
    for words in ("Zone E", "from keep to watch", "M 8.2 earthquake of 2025-12-01"):
        assert words in text


def test_a_changed_verdict_is_mailed_however_little_moved(adopted, copy_of, mail_server, configure):
    workspace = lighten_reports(copy_of(adopted))
    committee = {"name": "Loads", "recipients": ["ann@example.org"], "studies": ["slip"]}
    configure(workspace, [committee], min_change=1)
    mailer_of(workspace).send(1)
    mailer_of(workspace).process_queue(announce=True, at_once=True)
    first, second = (message.get_body().get_content() for message in mail_server.messages)
    assert "Slip, sandy ground, Safety factor: keep, and print 1.25" in first
    assert "changed from “papers” to “2027”" in second


def test_adopt_says_what_it_stored_and_names_no_file(full_run, copy_of):
    workspace = copy_of(full_run)
    said, undo = in_process(workspace, "adopt", "--name", "2027", "--no-run").stdout.splitlines()
    assert said.startswith("Edition 2027, with data to 2025, is now the reference.")
    number = workspace.sql("SELECT max(ingest_id) FROM ingests").item()
    assert undo == f"`portcal retract {number}` undoes the adoption."


def test_a_stale_or_failed_run_is_not_adopted(adopted, copy_of):
    workspace = copy_of(adopted)
    for run, refusal in [(1, "stale"), (2, "stale"), (9, "no run 9")]:
        with pytest.raises(InputError, match=refusal):
            workspace.adopt(run, name="later")
    with pytest.raises(InputError, match="name of ingest"):
        workspace.adopt(name="２０２７")
    (workspace.path / "portcal.toml").write_text("[seismic]\nfirst_year = 2100")
    with pytest.raises(InputError):
        workspace.run("seismic", report=False)
    with pytest.raises(InputError, match="its status is failed"):
        workspace.adopt(workspace.history()[0].run_id, name="later")
    assert workspace.sql(REFERENCE).item() == "2027"


def test_what_is_left_out_carries_over_and_retraction_restores(workspace, tmp_path):
    (folder := tmp_path / "files").mkdir()
    body = "[seismic.C]\nload_factor = 1.4\n[slip.sandy]\ngamma_s = 1.01\ngamma_r = 0.83"
    [first] = workspace.ingest(file := edition(folder, body))
    assert workspace.ingest(file)[0].status == "already_stored"
    [second] = workspace.ingest(shipped.DATA / "editions" / "nilim955-g5.toml")
    values = """SELECT name, value, data_until FROM edition_values
        WHERE edition = (FROM (SELECT edition FROM editions WHERE is_reference))
            AND subject IN ('C', 'sandy') AND name NOT IN ('gamma_s', 'gamma_r')"""
    carried = [("load_factor", 1.4, 2020), ("mean", 0.124, 1981)]
    assert workspace.sql(values).rows() == [*carried, ("gamma_model", 1, 2017)]
    workspace.retract(second.ingest_id)
    assert workspace.sql(values).rows() == [*carried, ("gamma_model", 1, 2020)]
    workspace.retract(first.ingest_id)
    assert (workspace.sql(REFERENCE).item(), workspace.sql("FROM editions").height) == ("papers", 2)


def test_a_bad_edition_is_refused_with_its_key(workspace, tmp_path):
    refusals = [
        ("[seismic.F]\nmean = 0.1", {}, "seismic.F is not known"),
        ("[seismic.c]\nmean = 0.1", {}, "The nearest is C"),
        ("[seismic.C]\nfactor = 1.3", {}, "seismic.C.factor is not known"),
        ("[seismic.C]\nload_factor = 0", {}, "seismic.C.load_factor takes"),
        ("[seismic.C]\nload_factor = '1.3'", {}, "seismic.C.load_factor takes"),
        ("[seismic.C]\nmean = 13", {}, "seismic.C.mean takes"),
        ("[seismic]\nC = 1.3", {}, "seismic.C must be a table"),
        ("[slip.clay_020]\ngamma_s = 1", {}, "slip.clay_020 is not known"),
        ("[slip.sandy]\ngamma_s = 1.0", {}, "slip.sandy.gamma_r is missing"),
        ("[slip.sandy]\ngamma_s = 0.83\ngamma_r = 1.01", {}, "slip.sandy asks for"),
        ("[wind.A]\nmean = 1", {}, "wind is not known"),
        ("", {}, "states no value"),
        ("[seismic.C]\nmean = 0.1", {"until": 2999}, "data_until"),
        ("[seismic.C]\nmean = 0.1", {"name": "Papers"}, "edition = 'Papers'"),
        ("[seismic.C]\nmean = 0.1", {"name": "nilim955-g5"}, "edition = 'nilim955-g5'"),
        ("[seismic.C]\nmean = 0.1", {"name": " "}, "edition takes"),
    ]
    for body, options, key in refusals:
        with pytest.raises(InputError, match=re.escape(key)):
            workspace.ingest(edition(tmp_path, body, **options))


def test_the_first_page_says_why_it_has_no_decision(seismic_run):
    first_page = first_page_text(seismic_run)
    assert "Seismic loads: there is no decision, because" in first_page


def test_run_prints_one_screen(full_run, copy_of):
    printed = in_process(copy_of(full_run), "run", "--no-report").stdout.splitlines()
    assert len(printed) <= 24
    assert "Zone C Load factor 1.29" in [" ".join(line.split()[:5]) for line in printed]
