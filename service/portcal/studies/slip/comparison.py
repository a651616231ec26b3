"""Every result that NILIM Technical Note 955 prints, beside its recomputed value.

Appendix B is not here: it quotes the 2007 standard, and is an input.
"""

from collections.abc import Iterator, Mapping
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np
import polars as pl

from portcal.numerics.slip.limit_states import CLAY_CASES
from portcal.numerics.slip.partial_factors import (
    PROPOSED_CASES,
    TARGET_SAFETY_FACTORS,
    PartialFactors,
    geometric_mean,
)
from portcal.studies.comparison import ComparedCell
from portcal.studies.slip import tolerances as limits
from portcal.studies.slip.calibration import factor_sets, pooled_targets
from portcal.studies.slip.replica import ALREADY_ADJUSTED, PAPER, Replica, printed, replicate
from portcal.studies.study import Row, Tables, Tasks

Replicas = Mapping[str, Replica]

_TARGET = {target: n for n, target in enumerate(TARGET_SAFETY_FACTORS)}
_CASE = {case.cv: n for n, case in enumerate(CLAY_CASES)}
_CV_OF_B1 = {case.b1: case.cv for case in CLAY_CASES}
_PROPOSED_CV = {None, *(case.cv for case in PROPOSED_CASES)}


class Place(NamedTuple):
    """Where a cell stands. The subject is a section, a kind of ground or a kind of mean."""

    source_table: str
    quantity: str
    subject: str
    target_fs: float | None = None
    clay_cv: float | None = None

    def cell(
        self,
        published: float,
        computed: float,
        tolerance: float | None,
        erratum: str | None = None,
        note: str | None = None,
    ) -> tuple["Place", ComparedCell]:
        item = f"{self.subject}, {self.quantity}"
        item += f", Fs {self.target_fs}" if self.target_fs else ""
        item += f", CV {self.clay_cv:.2f}" if self.clay_cv else ""
        values = (published, float(computed), tolerance and float(tolerance))
        return self, ComparedCell(self.source_table, item, *values, erratum, note)


Placed = tuple[Place, ComparedCell]
Cells = Iterator[Placed]


def compare(tasks: Tasks) -> Tables:
    replicas = replicate(tasks)
    main_text = (_designs, _methods, _probabilities, _factors, _proposals)
    appendices = (_forms, _appendix_c, _multipliers)
    placed = [cell for part in (*main_text, *appendices) for cell in part(replicas)]
    schema = {
        **dict.fromkeys(("source_table", "quantity", "subject"), pl.String),
        **dict.fromkeys(("target_fs", "clay_cv", "published", "computed"), pl.Float64),
        "status": pl.String,
    }
    rows = [(*place, cell.published, cell.computed, cell.status) for place, cell in placed]
    return {
        "published_comparison": PAPER.comparison(cell for _, cell in placed),
        "slip_printed": pl.DataFrame(rows, schema, orient="row"),
    }


def _safety(place: Place, published: float, replicas: Replicas, *methods: str) -> Placed:
    """A section's safety factor, or the mean of the sections', or the mean of two methods'."""
    name = place.subject
    chosen = replicas.values() if name == "mean" else [replicas[name]]
    computed = fmean(replica.slips[m].safety_factor for replica in chosen for m in methods)
    if name == "mean":
        return place.cell(published, computed, None, note=limits.MIXES_DOUBTFUL)
    if name not in limits.SAFETY_FACTOR[methods[0]]:
        erratum = limits.SAFETY_ERRATA.get(name)
        return place.cell(published, computed, None, erratum, limits.NO_TOLERANCE)
    tolerance = fmean(limits.SAFETY_FACTOR[method][name] for method in methods)
    return place.cell(published, computed, tolerance, note=_as_designed(name))


def _as_designed(name: str) -> str | None:
    multiplier = ALREADY_ADJUSTED.get(name)
    return limits.AS_DESIGNED.format(multiplier=multiplier) if multiplier else None


def _designs(replicas: Replicas) -> Cells:
    quotients: list[float] = []
    for row in printed("table_2_6"):
        name = row["section"]
        yield _safety(Place("Table 2.6", "fellenius", name), row["fs"], replicas, "fellenius")
        place = Place("Table 2.6", "fs_over_ratio", name)
        if name == "mean":
            mean = fmean(quotients)
            yield place.cell(row["fs_over_ratio"], mean, None, note=limits.MIXES_DOUBTFUL)
            continue
        slips, ratio = replicas[name].slips, 1.0  # as the Note assumes for the older designs
        if not row["rd_over_sd_assumed"]:
            ratio = slips["material_factors"].safety_factor
            own = place._replace(quantity="material_factors")
            yield _safety(own, row["rd_over_sd"], replicas, "material_factors")
        quotients.append(slips["fellenius"].safety_factor / ratio)
        erratum = limits.SAFETY_ERRATA.get(name)
        yield place.cell(row["fs_over_ratio"], quotients[-1], None, erratum, limits.QUOTIENT)


def _methods(replicas: Replicas) -> Cells:
    for row in printed("table_2_8"):
        for column in ("fellenius", "bishop", "mean_fellenius_bishop", "tsuchida"):
            methods = column.removeprefix("mean_").split("_")
            place = Place("Table 2.8", column, row["section"])
            yield _safety(place, row[column], replicas, *methods)


def _multipliers(replicas: Replicas) -> Cells:
    columns = ("multiplier_1_25_appendix_d", "multiplier_1_23", "multiplier_1_21")
    for row in printed("table_f1"):
        name = row["section"]
        place = Place("Table F.1", "fellenius", name)
        yield _safety(place, row["fs_unadjusted"], replicas, "fellenius")
        for target, column in zip(TARGET_SAFETY_FACTORS, columns, strict=True):
            if row[column] is not None:
                table = "Appendix D" if column == columns[0] else "Table F.1"
                yield Place(table, "multiplier", name, target).cell(
                    row[column],
                    replicas[name].multipliers[_TARGET[target]],
                    limits.MULTIPLIER.get(name),
                    limits.MULTIPLIER_ERRATA.get(name),
                    _as_designed(name),
                )


def _pf(place: Place, published: float, computed: float, misprint: str | None) -> Placed:
    index = limits.RELIABILITY_INDEX.get(place.subject)
    if index is None:
        return place.cell(published, computed, None, limits.PF_ERRATA[place.subject])
    limit = NormalDist().cdf(
        NormalDist().inv_cdf(published) + np.copysign(index, computed - published)
    )
    note = limits.IN_INDEX.format(index=index)
    return place.cell(published, computed, abs(limit - published), misprint, note)


def _probabilities(replicas: Replicas) -> Cells:
    rows = printed("table_2_13") + printed("table_f2_f3")
    for row in rows:
        name, target = row["section"], _TARGET[row["target_fs"]]
        place = Place(f"Table {row['table']}", "pf", name, row["target_fs"], row["cv"])
        if name == "target":
            yield from _target(place, row["pf"], rows, replicas)
        elif name == "mean":
            pfs = np.array([replica.pf[target, _CASE[row["cv"]]] for replica in replicas.values()])
            yield place.cell(row["pf"], geometric_mean(pfs), None, note=limits.MIXES_DOUBTFUL)
        else:
            yield _pf(place, row["pf"], replicas[name].pf[target, _CASE[row["cv"]]], row["suspect"])


def _target(place: Place, published: float, rows: list[Row], replicas: Replicas) -> Cells:
    target = _TARGET[place.target_fs or 0]
    computed = pooled_targets([replica.pf for replica in replicas.values()])[target]
    yield place.cell(published, computed, limits.TARGET_PF_SHARE * published)
    cells = [
        row
        for row in rows
        if row["target_fs"] == place.target_fs
        and row["section"] in replicas
        and row["cv"] in _PROPOSED_CV
    ]
    if place.source_table == "Table F.2":  # its column for CV 0.25 repeats another
        return
    yield place._replace(subject="target from the printed cells").cell(
        published,
        geometric_mean(np.array([row["pf"] for row in cells])),
        limits.HALF_LAST_DIGIT_OF_TARGET_PF,
    )
    theirs = geometric_mean(np.array([row["pf"] for row in cells if row["section"] != "E"]))
    ours = pooled_targets([replicas[name].pf for name in replicas if name != "E"])[target]
    yield place._replace(subject="target without E").cell(
        theirs,
        ours,
        limits.TARGET_PF_SHARE_WITHOUT_E * theirs,
        note="Not printed: the geometric mean of the printed cells of the other sections.",
    )


def _mean_factors(replicas: Replicas, place: Place) -> PartialFactors:
    target = _TARGET[place.target_fs or 0]
    sandy = [name for name, replica in replicas.items() if replica.is_sandy]
    sets = factor_sets({name: replicas[name].factors[target] for name in replicas}, sandy)
    return next(row.factors for row in sets if row.clay_cv == place.clay_cv and row.factors)


def _mean(place: Place, published: float, computed: float, misprint: str | None) -> Placed:
    if place.clay_cv not in _PROPOSED_CV:
        return place.cell(published, computed, None, misprint, limits.NOT_PROPOSED)
    tolerance = limits.MEAN_FACTOR.get(place.quantity)
    return place.cell(
        published, computed, tolerance, misprint, None if tolerance else limits.CONVERTED
    )


def _factors(replicas: Replicas) -> Cells:
    of_sections: dict[tuple[str, float, float], dict[str, float]] = {}
    for row in printed("table_3_1_to_3_3") + printed("table_f4_to_f9"):
        name, factor, target, cv = row["section"], row["factor"], row["target_fs"], row["cv"]
        place = Place(f"Table {row['table']}", factor, name, target, cv)
        if name not in replicas:
            yield _mean(place, row["value"], getattr(_mean_factors(replicas, place), factor), None)
            continue
        ours = PartialFactors(*replicas[name].factors[_TARGET[target], _CASE[cv]])
        yield place.cell(row["value"], getattr(ours, factor), None, note=limits.ONE_SAMPLE)
        of_sections.setdefault((name, target, cv), {})[factor] = row["value"]

    tables = ("Tables 3.1 to 3.3", "Tables F.4 to F.6", "Tables F.7 to F.9")
    for (name, target, cv), values in of_sections.items():
        if cv in _PROPOSED_CV:
            theirs = PartialFactors(**values).required_safety_factor
            ours = PartialFactors(*replicas[name].factors[_TARGET[target], _CASE[cv]])
            erratum = limits.PF_ERRATA.get(name)
            yield Place(tables[_TARGET[target]], "required_fs", name, target, cv).cell(
                theirs,
                ours.required_safety_factor,
                None if erratum else limits.SECTION_RATIO_SHARE * theirs,
                erratum,
                "Not printed: the ratio of the three printed factors.",
            )


def _proposals(replicas: Replicas) -> Cells:
    for row in printed("table_3_4"):
        for factor in PartialFactors._fields if row["gamma_s"] else ():
            place = Place("Table 3.4", factor, row["ground"], 1.25, row["cv_below"])
            yield _mean(place, row[factor], getattr(_mean_factors(replicas, place), factor), None)


def _forms(replicas: Replicas) -> Cells:
    converted = {"model_in_load": "gamma_s", "model_in_resistance": "gamma_r"}
    of_three: dict[tuple[object, ...], float] = {}
    for row in printed("table_h1"):
        form, case = row["format"], (row["ground"], row["target_fs"], row["cv_below"])
        place = Place(
            "Table H.1", "", f"{row['ground']}, {form}", row["target_fs"], row["cv_below"]
        )
        ours = _mean_factors(replicas, place).in_form(form)
        for factor, value in ours._asdict().items():
            if row[factor] is not None:
                quantity = f"{factor}_with_model" if converted.get(form) == factor else factor
                misprint = row["suspect"] if factor in (row["suspect"] or "") else None
                yield _mean(place._replace(quantity=quantity), row[factor], value, misprint)
        theirs, ratio = row["required_ratio"], ours.required_safety_factor
        if form not in converted:
            of_three[case] = theirs
            yield _mean(place._replace(quantity="required_fs"), theirs, ratio, None)
            continue
        note = limits.NOT_PROPOSED
        if place.clay_cv in _PROPOSED_CV:
            note = limits.ROUNDED_TWICE.format(of_three=of_three[case])
            gap, tolerance = abs(ratio - theirs), limits.MEAN_FACTOR["required_fs"]
            if gap > tolerance:
                note += limits.BEYOND_RATIO.format(gap=gap, tolerance=tolerance)
        yield place._replace(quantity="required_fs_of_two").cell(theirs, ratio, None, note=note)


def _appendix_c(replicas: Replicas) -> Cells:
    for row in printed("appendix_c_circles"):
        name, cv = row["section"], _CV_OF_B1[row["b1"]]
        at_means = replicas[name].mean_circles[row["b1"]]
        circle, toe = at_means.searched.circle, at_means.searched.toe
        geometry = {
            "radius": circle.radius,
            "centre_x": circle.centre_x,
            "centre_y": circle.centre_y,
            "end_x": toe[0],
            "end_y": toe[1],
            "bottom_x": circle.centre_x,
            "bottom_y": circle.centre_y - circle.radius,
        }
        pfs = {
            "pf_on_this_circle": at_means.pf,
            "pf_on_characteristic_circle": replicas[name].pf[0, _CASE[cv]],
        }
        for column, value in ({"fs_at_means": at_means.safety_factor} | pfs | geometry).items():
            place = Place("Appendix C", column, name, 1.25, cv)
            if row[column] is None:
                continue
            is_moved = row["b1"] < 1 and name in limits.MOVED_AT_MEANS
            cause = limits.INCONSISTENT_AT_MEANS.get(name, "") if is_moved else ""
            if column == "pf_on_this_circle" and is_moved:
                note = _gap_in_index(name, row[column], value) + cause
                yield place.cell(row[column], value, None, note=note)
            elif column in pfs:
                yield _pf(place, row[column], value, None)
            elif column in geometry:
                misprint = row["suspect"] if f"{column} " in (row["suspect"] or "") else None
                erratum = limits.CIRCLE_ERRATA.get(name, misprint)
                yield place.cell(row[column], value, None, erratum, limits.FLAT_MINIMUM)
            else:
                yield place.cell(row[column], value, None, note=limits.AT_MEANS + cause)


def _gap_in_index(name: str, published: float, computed: float) -> str:
    gap = abs(NormalDist().inv_cdf(published) - NormalDist().inv_cdf(computed))
    index = limits.RELIABILITY_INDEX[name]
    return limits.PF_AT_MEANS.format(gap=gap, side="over" if gap > index else "within", index=index)
