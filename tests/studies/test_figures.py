"""Each figure, drawn from its report's queries, against the views that users read."""

import json
from importlib import import_module

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from portcal import studies, wording
from portcal.report import decisions
from portcal.report.decision_chart import decision_chart
from portcal.report.outline import printed_with, wording_of
from portcal.store import queries
from tests.studies.station_records import with_stations

KINDS = ("area", "active_fault", "plate_boundary")
QUANTITIES = ("mean", "load_factor", "factored_load")


class Drawing:
    """One study's figures, queries and wording, on the first run of a workspace."""

    def __init__(self, connection, study, site_id=None):
        outlines, self._connection = studies.outlines(), connection
        module = "site_figures" if site_id else "figures"
        self.figures = import_module(f"portcal.studies.{study}.{module}")
        if site_id:
            self.words = wording.load("en", "site", f"site_{study}", labels=outlines[study].labels)
        elif outlines[study].decides:
            self.words = wording.across_studies("en", outlines, "summary")
        else:
            self.words = wording_of("en", *(outlines[n] for n in printed_with([study], outlines)))
        self._given = {"run_id": 1, "language": "en", "site_id": site_id}
        self._given["result_ids"] = self.view("store.results")["result_id"].to_list()

    def rows(self, query, **parameters):
        return queries.rows(self._connection, f"report/{query}", **self._given, **parameters)

    def view(self, query, **equal):
        cursor = self._connection.execute(f"FROM {query}")
        names = [column[0] for column in cursor.description]
        table = pl.DataFrame(cursor.fetchall(), names, orient="row", infer_schema_length=None)
        return table.filter(**equal) if equal else table

    def draw(self, name, *data):
        return getattr(self.figures, name)(self.words, *data).axes

    def line(self, axes, key, **values):
        """Give the points that the legend names by a phrase."""
        return labelled(axes, self.words(key, **values))


def labelled(axes, label):
    [line] = [line for line in axes.lines if line.get_label() == label]
    return line.get_xydata()


def ticks(axes):
    return [tick.get_text() for tick in axes.get_xticklabels()]


def same(points, table, *columns):
    """The points are the table's rows, in any order."""
    points, rows = np.asarray(points, float), table.select(columns).to_numpy()
    assert len(rows)
    assert_allclose(*(own[np.lexsort(own.round(9).T)] for own in (points, rows)), atol=1e-12)


def by_tick(axes, points, table, name, value):
    """Each point stands at the tick that has its row's name."""
    names = [ticks(axes)[round(x)] for x in points[:, 0]]
    drawn, rows = sorted(zip(names, points[:, 1], strict=True)), sorted(table[name, value].rows())
    assert drawn == [(label, pytest.approx(number)) for label, number in rows] != []


@pytest.fixture(scope="module")
def drawing(full_run):
    with full_run._engine.store.reading_published() as connection:
        yield lambda *study_and_site: Drawing(connection, *study_and_site)


@pytest.fixture(scope="module")
def station_drawing(built_once, seeded):
    with with_stations(built_once, seeded)._engine.store.reading_published() as connection:
        yield lambda *site: Drawing(connection, "wind_wave", *site)


def test_seismic_sites_and_stages(drawing):
    of = drawing("seismic")
    zones, loads = of.draw("sites", of.rows("seismic.sites", basis="catalogue"))
    ports = of.view("site_maxima JOIN sites USING (site_id)", basis="catalogue", life_years=50)
    for zone in "ABCDE":
        same(labelled(zones, f"Zone {zone}"), ports.filter(zone=zone), "lon", "lat")
    circles, key = loads.collections[:2]
    means = float(key.get_label()) * np.sqrt(circles.get_sizes() / key.get_sizes())
    same(np.column_stack([circles.get_offsets(), means]), ports, "lon", "lat", "mean")

    for axes, quantity in zip(
        of.draw("stages", of.rows("seismic.stages")), QUANTITIES, strict=True
    ):
        assert axes.get_title() == of.words(f"value.quantity.{quantity}")
        for stage in ("note", "baseline", "current"):
            points = of.line(axes, f"value.stage.{stage}")
            by_tick(axes, points, of.view("seismic_stages", stage=stage), "zone", quantity)


def test_a_ports_probability_paper(drawing):
    of = drawing("seismic", "kobe")
    [fit], peaks, then = (of.rows(f"site_seismic.{name}") for name in ("fit", "peaks", "of_1991"))
    [axes] = of.draw("probability_paper", fit, peaks, then)
    points, law, of_1991 = (
        of.line(axes, f"figure.probability_paper.{name}").T for name in ("peaks", "now", "then")
    )
    gal = of.view("top_accelerations", site_id="kobe")["acceleration_gal"]
    assert_allclose(points[1], 0.6 * gal / 980)
    assert_allclose(np.polyfit(*points, 1), np.polyfit(*law, 1))
    # At the marks of 10, 50 and 200 years, each line has its own return values.
    for basis, line in {"catalogue": law, "published": of_1991}.items():
        values = of.view("return_values", site_id="kobe", basis=basis)
        marked = values.filter(pl.col("return_period_years").is_in([10, 50, 200]))["value"]
        assert_allclose(np.interp(axes.child_axes[0].get_xticks(), *line), marked.sort())


def test_the_reviews_assumptions_and_history(drawing):
    of = drawing("seismic_review")
    rows = (of.rows(f"seismic_review.{name}") for name in ("assumptions", "variants"))
    factor, load = of.draw("assumptions", *rows)
    changes = of.view("zone_assumptions WHERE position > 0", zone="C")
    for axes, change in ((factor, "load_factor_change"), (load, "factored_load_change")):
        percent, place = labelled(axes, "Zone C").T
        same(np.column_stack([percent / 100, place.round()]), changes, change, "position")
    assert factor.get_xlabel() == of.words("column.factor_percent")
    names = dict(zip(factor.get_yticks(), factor.get_yticklabels(), strict=True))
    assert names[changes.filter(choice="40")["position"].item()].get_text().endswith(" 40")

    panels = of.draw("history", of.rows("seismic_review.history"))
    for axes, quantity in zip(panels, QUANTITIES, strict=True):
        assert axes.get_title() == of.words(f"value.quantity.{quantity}")
        same(labelled(axes, "Zone B"), of.view("zone_history", zone="B"), "year", quantity)


def test_the_summarys_map_shows_every_port_once_and_inside_its_frame(drawing):
    of = drawing("seismic_decisions")
    main, inset = of.draw("zone_map", of.rows("seismic_decisions.ports"))
    for north, south in zip(main.lines, inset.lines, strict=True):
        points = np.vstack([north.get_xydata(), south.get_xydata()])
        same(points, of.view("sites", zone=north.get_label().removeprefix("Zone ")), "lon", "lat")
        assert north.get_markerfacecolor() == south.get_markerfacecolor()
    for axes in (main, inset):
        assert all(axes.viewLim.contains(*at) for line in axes.lines for at in line.get_xydata())


def assert_hazard_curves(of, axes, total, site_id):
    curve = of.view("hazard_curves", site_id=site_id)
    same(of.line(axes, total), curve, "acceleration_gal", "annual_exceedance")
    for kind in KINDS:
        chance = 1 - (-pl.col(f"{kind}_rate")).exp()
        same(of.line(axes, f"column.{kind}"), curve, "acceleration_gal", chance.alias("chance"))
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")


def test_hazard_curves(drawing):
    of = drawing("hazard")
    rows = (of.rows(f"hazard.{name}") for name in ("cities", "city_curves", "spread"))
    *cities, every = of.draw("curves", *rows, True)
    [tokyo] = [axes for axes in cities if axes.get_title() == "Tokyo"]
    assert_hazard_curves(of, tokyo, "figure.curves.total", "city-tokyo")
    printed = of.view("hazard_city_levels", site_id="city-tokyo")
    chance = 1 / pl.col("return_period_years")
    same(of.line(tokyo, "figure.curves.paper"), printed, "published_gal", chance)
    curves = of.view("hazard_curves WHERE annual_exceedance > 0").group_by("acceleration_gal")
    same(every.lines[0].get_xydata(), curves.agg(pl.median("annual_exceedance")), pl.all())

    of = drawing("hazard", "kochi")
    [axes] = of.draw("hazard_curve", of.rows("site_hazard.curve"))
    assert_hazard_curves(of, axes, "figure.hazard_curve.total", "kochi")


def test_hazard_maps_and_recurrence(drawing):
    of = drawing("hazard")
    rows = of.rows("hazard.levels", periods=[475], cities_only=False)
    levels = of.view("hazard_levels JOIN sites USING (site_id)", return_period_years=475)
    [axes] = of.draw("level_map", rows)
    assert sum(len(dots.get_offsets()) for dots in axes.collections) == 195
    for dots in filter(lambda dots: len(dots.get_offsets()), axes.collections):
        within = pl.col("acceleration_gal").is_between(*map(float, dots.get_label().split("–")))
        same(dots.get_offsets(), levels.filter(within), "lon", "lat")

    panels = of.draw("shares", rows)
    [whole] = [key.get_sizes() for key in panels[-1].collections if key.get_label() == "100 %"]
    for axes, kind in zip(panels, KINDS, strict=True):
        assert axes.get_title() == of.words(f"column.{kind}")
        discs = axes.collections[0]
        shares = np.column_stack([discs.get_offsets(), discs.get_sizes() / whole])
        same(shares, levels, "lon", "lat", f"{kind}_share")

    [axes] = of.draw("sources", of.rows("hazard.outlines"))
    [faults] = [c for c in axes.collections if c.get_label() == of.words("column.active_fault")]
    corners = of.view("result.hazard_outlines", kind="active_fault").explode("lon", "lat")
    same(np.vstack([path.vertices[:4] for path in faults.get_paths()]), corners, "lon", "lat")

    [axes] = of.draw("recurrence", of.rows("hazard.magnitude_rates"))
    for group, annual_rate in of.view("hazard_recurrence")["depth_group", "annual_rate"].rows():
        name = of.words(f"value.depth_group.{group}")
        fitted = of.line(axes, "figure.recurrence.fitted_rate", group=name)
        assert_allclose(fitted[0], [5, annual_rate])
        rates = of.view("result.hazard_magnitude_rates WHERE observed_rate > 0", depth_group=group)
        observed = of.line(axes, "figure.recurrence.observed_rate", group=name)
        same(observed, rates, "magnitude", "observed_rate")


def test_frame_ratios_and_indices(drawing):
    of = drawing("frame")
    at = "JOIN (SELECT DISTINCT site_id, name_en FROM frame_loads) USING (site_id)"
    ours = of.rows("frame.factors", basis="published")
    [ratios] = of.draw("ratios", of.rows("frame.against_paper"), ours)
    of_paper = of.view(f"frame_printed_factors {at}")
    by_tick(ratios, of.line(ratios, "column.published"), of_paper, "name_en", "factor_ratio")

    [indices] = of.draw("indices", of.rows("frame.designs"), 2.2)
    assert list(indices.lines[0].get_ydata()) == [2.2, 2.2]
    for reading in ("total", "seismic_only"):
        points = of.line(ratios, f"column.{reading}")
        factors = of.view(f"frame_partial_factors {at}", basis="published", variability=reading)
        feasible = points[np.isfinite(points[:, 1])]
        by_tick(ratios, feasible, factors.drop_nulls("factor_ratio"), "name_en", "factor_ratio")
        designs = of.view(f"frame_designs {at}", variability=reading)
        by_tick(indices, of.line(indices, f"column.{reading}"), designs, "name_en", "beta")


def test_calibrated_indices(drawing):
    of = drawing("calibration")
    rows = (of.rows(f"calibration.{name}", problem="note708") for name in ("cases", "groups"))
    upper, lower = of.draw("indices", *rows, "z")
    cases = of.view("calibration_cases").sort("subject", "position")
    for name in ("beta_before", "beta"):
        assert_allclose(of.line(upper, f"figure.indices.{name}")[:, 1], cases[name])
    change = 100 * (cases["design"] / cases["design_before"] - 1)
    assert_allclose(lower.lines[-1].get_ydata(), change)
    targets = np.array(upper.collections[0].get_segments())
    assert_allclose(targets[:, 0, 1], of.view("calibration_groups")["target_beta"])
    assert_allclose(np.ptp(targets[..., 0], axis=1), cases["subject"].unique_counts())
    assert ticks(lower) == list("ABCDE")


def test_wharf_figures(drawing):
    of = drawing("wharf")
    [axes] = of.draw("sections", of.rows("wharf.cases")[:1], of.rows("wharf.piles"))
    *piles, deck = axes.lines
    tips = [pile.get_xydata()[0] for pile in piles]
    same(tips, of.view("wharf_piles", case_id="1"), "position_m", "tip_level_m")
    case = of.view("wharf_cases", case_id="1")
    same(deck.get_xydata()[1:], case, "width_m", "deck_level_m")
    assert np.argmax([pile.get_linewidth() for pile in piles]) + 1 == case["governing_pile"].item()

    by_load, by_correlation = of.draw("sweeps", of.rows("wharf.sweeps"))
    [legend], first = by_load.figure.legends, by_load.lines[0]
    assert legend.texts[0].get_text() == of.words("value.model.published_surface")
    assert legend.legend_handles[0].get_color() == first.get_color()
    sweep = of.view("wharf_sweeps WHERE target_beta > 0", case_id="1", model="published_surface")
    fall = (pl.col("beta_independent") - pl.col("beta")).alias("fall")
    same(first.get_xydata(), sweep.filter("is_own_correlation"), "beta_independent", fall)
    same(
        by_correlation.lines[0].get_xydata(), sweep.filter(target_beta=2.19), "correlation", "beta"
    )

    [axes] = of.draw("correlations", of.rows("wharf.column_checks"))
    printed = of.line(axes, "column.published")
    by_tick(axes, printed, of.view("wharf_cases"), "case_id", "correlation")
    [ours], checks = axes.containers, of.view("result.wharf_column_checks")
    by_tick(axes, ours[0].get_xydata(), checks, "case_id", "median")
    same(np.array(ours[2][0].get_segments())[..., 1], checks, "strongest", "weakest")


def test_slip_calibration_figures(drawing):
    of = drawing("slip")
    [axes] = of.draw("target", of.rows("slip.designs"), 1.25)
    safety = of.view("slip_safety").pivot("method", index="section_id", values="safety_factor")
    safety = safety.with_columns(over=pl.col("fellenius") / pl.col("material_factors").fill_null(1))
    for key, column in {"safety_factor": "fellenius", "fs_over_ratio": "over"}.items():
        by_tick(axes, of.line(axes, f"figure.target.{key}"), safety, "section_id", column)
    assert of.line(axes, "figure.target.line")[0, 1] == 1.25

    sections = of.view("slip_reliability", target_fs=1.25).with_columns(percent=100 * pl.col("pf"))
    [axes] = of.draw("probabilities", of.rows("slip.probabilities"), 0.01)
    assert of.line(axes, "figure.probabilities.target")[0, 1] == 1
    for (cv,), own in sections.group_by("clay_cv"):
        by_tick(axes, labelled(axes, f"CV {cv:.2f}"), own, "section_id", "percent")

    panels = of.draw("section_factors", of.rows("slip.section_factors"))
    symbols = {"gamma_s": "{S}", "gamma_r": "{R}", "gamma_model": "{M}"}
    for axes, (factor, symbol) in zip(panels, symbols.items(), strict=True):
        assert symbol in axes.get_ylabel()
        own = sections.filter(clay_cv=0.25)
        by_tick(panels[-1], labelled(axes, "CV 0.25"), own, "section_id", factor)

    [axes] = of.draw("flow", of.rows("slip.headline"))
    boxes = [text.get_text() for text in axes.texts]
    for cv, *factors in of.view("slip_partial_factors WHERE is_chosen AND proposed")[
        "clay_cv", *symbols
    ].rows():
        name = of.words(f"figure.flow.row_{round(100 * (cv or 0))}")
        box = boxes[-1] if cv else boxes[boxes.index(of.words("figure.flow.clay")) + 1]
        assert f"{name}:  " + " / ".join(f"{factor:.3f}" for factor in factors) in box


def test_slip_samples_and_sections(drawing):
    of = drawing("slip")
    [axes] = of.draw("scatter", of.rows("slip.design_points"), of.rows("slip.samples"))
    assert axes.texts[0].get_text() == "A, CV 0.10"

    def in_first_plot(name):
        """Read its points off the ticks, as a reader does."""
        points = of.line(axes, f"figure.scatter.{name}")
        points = points[(points[:, 0] < 1) & (points[:, 1] > -1)]
        for n, (axis, first) in enumerate(((axes.xaxis, slice(2)), (axes.yaxis, slice(-2, None)))):
            marks = [float(label.get_text()) for label in axis.get_ticklabels()[first]]
            points[:, n] = np.polyval(
                np.polyfit(axis.get_ticklocs()[first], marks, 1), points[:, n]
            )
        return points

    case = {"section_id": "A", "clay_cv": 0.1}
    load = of.view("slip_adjustments", section_id="A", target_fs=1.25)["driving"].item()
    for name, condition in {"sample": "z >= 0", "failed": "z < 0"}.items():
        samples = of.view(f"slip_samples WHERE {condition}", **case)["driving", "resisting"]
        assert_allclose(load * in_first_plot(name), samples, rtol=1e-6)
    gamma_s, gamma_r = of.view("slip_reliability", **case, target_fs=1.25)["gamma_s", "gamma_r"]
    assert_allclose(in_first_plot("design"), [[gamma_s[0], 1.25 * gamma_r[0]]])
    assert_allclose(in_first_plot("characteristic"), [[1, 1.25]])

    definition = of.view("sections", section_id="K")["definition"].item()
    circles = [row for row in of.rows("slip.circles") if row["section_id"] == "K"]
    [axes] = of.draw("stored_section", definition, circles)
    assert_allclose(axes.lines[0].get_xydata(), json.loads(definition)["surface"])
    for row in of.view("slip_safety WHERE method <> 'material_factors'", section_id="K").to_dicts():
        arc = labelled(
            axes, f"{of.words('value.method.' + row['method'])} {row['safety_factor']:.3f}"
        )
        assert_allclose(
            np.hypot(*(arc[1:-1] - (row["centre_x"], row["centre_y"])).T), row["radius"]
        )
        assert_allclose(arc[[0, -1], 0], [row["toe_x"], row["scarp_x"]])


def test_slip_review_figures(drawing):
    of = drawing("slip_review")
    designs = of.view("slip_validation").with_columns(
        cv=pl.col("clay_cv").replace_strict({0.1: "0.10", 0.15: "0.15", 0.25: "0.25"})
    )
    panels = {
        axes.get_title(): axes for axes in of.draw("validation", of.rows("slip_review.designs"))
    }
    for (rule, ground), own in designs.group_by("design_rule", "ground"):
        axes = panels[of.words(f"value.review_rule.{rule}")]
        by_tick(axes, of.line(axes, f"figure.review_validation.{ground}"), own, "cv", "beta")
        assert axes.lines[-1].get_ydata()[0] == own["target_beta"][0]

    for name, view, quantity in [
        ("system", "slip_system_reliability", "ratio"),
        ("left_out", "slip_leave_one_out", "required_fs_change"),
    ]:
        [axes] = of.draw(name, of.rows(f"slip_review.{name}"))
        by_tick(
            axes, labelled(axes, "CV 0.15"), of.view(view, clay_cv=0.15), "section_id", quantity
        )
    sandy = of.view("slip_leave_one_out", ground="sandy")
    by_tick(axes, of.line(axes, "value.review_ground.sandy"), sandy, "section_id", quantity)


def test_stations_maxima_scatter_and_steps(station_drawing):
    of = station_drawing()
    stations = of.rows("wind_wave.stations", fitted=True)
    best = of.view("station_candidates", standing="best")
    upper = (pl.col("mean") * (1 + pl.col("cov"))).alias("upper")
    panels = of.draw("maximum_and_return_value", stations)
    for axes, load in zip(panels, ("wind", "wave"), strict=True):
        assert axes.get_title() == of.words(f"value.axis.{load}")
        for name, height in {"mean": "mean", "upper": upper}.items():
            points = of.line(axes, f"figure.maximum_and_return_value.{name}")
            same(points, best.filter(load=load), "return_value", height)

    ports, regions = of.rows("wind_wave.earthquake_scatter"), of.rows("wind_wave.regions")
    land, strips = of.draw("scatter_map", ports, regions, "seismic")
    scatter, (circles, key) = of.view("result.earthquake_scatter"), land.collections[:2]
    cov = float(key.get_label()) * np.sqrt(circles.get_sizes() / key.get_sizes())
    same(np.column_stack([circles.get_offsets(), cov]), scatter, "lon", "lat", "cov")
    assert strips.get_yticklabels()[0].get_text() == of.words("value.region.hokkaido")
    same(strips.lines[0].get_xydata()[:, :1], scatter.filter(region="hokkaido"), "cov")

    flagged = [row for row in of.rows("wind_wave.trends") if row["site_id"] == "sakata"]
    [axes] = of.draw("steps", flagged, of.rows("wind_wave.peaks", site_ids=["sakata"]))
    years = of.view("wind_years", site_id="sakata", status="used")
    same(axes.lines[0].get_xydata(), years, "year", "wind_speed")
    means, edges, _ = axes.patches[0].get_data()
    assert (means.round(1).tolist(), edges[1]) == ([25.2, 17.4], 1970.5)


def test_stations_probability_plots(station_drawing):
    of, sheet = station_drawing(), station_drawing("sakata")
    stations = [row for row in of.rows("wind_wave.stations", fitted=True) if row["load"] == "wind"]
    rows = (of.rows(f"wind_wave.{n}", site_ids=["sakata", "whole"]) for n in ("peaks", "curves"))
    [plot] = of.draw("probability_plots", stations, *rows)
    rows = (sheet.rows(f"site_wind_wave.{name}") for name in ("series", "peaks", "curves"))
    [small] = sheet.draw("station_fits", *rows)

    values = of.view("return_values", site_id="sakata", return_period_years=50)
    [periods] = plot.child_axes
    at_50_years = periods.get_xticks()[ticks(periods).index("50")]
    for axes in (plot, small):
        peaks, law = (line.get_xydata() for line in axes.lines[:2])
        same(peaks, of.view("station_peaks", site_id="sakata"), "reduced_variate", "value")
        assert np.interp(at_50_years, *law.T) == pytest.approx(values["value"].item())
    [bar] = [bar for bar in plot.collections[0].get_segments() if bar[0, 0] == at_50_years]
    same([bar[:, 1]], values, "value_low", "value_high")
    general = of.view("likelihood_fits", site_id="sakata", law="gev")["return_value"].item()
    assert np.interp(at_50_years, *plot.lines[-1].get_xydata().T) == pytest.approx(general)


def test_the_first_pages_chart_has_each_change_its_interval_and_its_action(full_run):
    words = wording.across_studies("en", studies.outlines(), "summary")
    with full_run._engine.store.reading() as connection:
        lines = decisions.lines(connection, 1, studies.outlines(), words, ["seismic_decisions"])
    loads = [line for line in lines if line.row["quantity"] == "factored_load"]
    [axes] = decision_chart(words, loads).axes
    stored = full_run.sql("""
        SELECT subject, action,
            100 * (COLUMNS('^indicated(_low|_high)?$') / adopted - 1)
        FROM decisions WHERE quantity = 'factored_load' ORDER BY subject
    """)
    assert ticks(axes) == list("ABCDE")
    markers = {line.get_label(): line.get_marker() for line in axes.lines}
    for place, (_, action, value, low, high) in enumerate(stored.rows()):
        own = [line for line in axes.lines if set(line.get_xdata()) == {place}]
        assert_allclose(own[0].get_ydata(), [low, min(high, 90)])
        assert_allclose(own[-1].get_ydata(), [value])
        assert own[-1].get_marker() == markers[words(f"value.action.{action}")]
