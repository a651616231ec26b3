import math
import textwrap
from dataclasses import replace
from pathlib import Path

import click

from portcal.cli import options
from portcal.cli.output import print_json, print_table
from portcal.errors import InputError
from portcal.ingest.formats.section import read_section
from portcal.ingest.source import Options, open_file
from portcal.numerics.slip import DesignCheck, Section, SectionError, check_design
from portcal.numerics.slip.circle_grids import SMALLEST_M
from portcal.report.tables import fixed
from portcal.settings import LANGUAGES
from portcal.studies.slip import check_sheet
from portcal.studies.slip.check_sheet import Explanation
from portcal.wording import Wording


def _finite(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise click.BadParameter(f"{value} is not a finite number.")
    return value


@click.command()
@click.argument("path", metavar="SECTION", type=click.Path(path_type=Path))
@click.option(
    "--clay-cv",
    type=click.FloatRange(0, 1, max_open=True),
    callback=_finite,
    metavar="CV",
    help="Coefficient of variation of the governing clay, in place of the file's clay_cv.",
)
@click.option(
    "--smallest",
    type=click.FloatRange(min=0.01),
    callback=_finite,
    default=SMALLEST_M,
    show_default=True,
    metavar="M",
    help="Ignore circles smaller than this, in metres.",
)
@click.option(
    "--pdf", type=click.Path(path_type=Path), metavar="FILE", help="Write a calculation sheet."
)
@click.option("--language", type=click.Choice(LANGUAGES), default="en", help="Default: en.")
@click.option("--encoding", metavar="E", help="Encoding of the file, if it is not recognised.")
@options.as_json
@click.option("--workspace", hidden=True, expose_value=False)  # every command takes it
def check(
    path: Path,
    clay_cv: float | None,
    smallest: float,
    pdf: Path | None,
    language: str,
    encoding: str | None,
    as_json: bool,
) -> None:
    """Check one section against the published slip factors.

    It needs no workspace and stores nothing. Exits 3 unless the check is met.

    \b
    portcal check quay.toml --clay-cv 0.12 --pdf quay.pdf
    """
    source = open_file(path, Options(encoding=encoding))
    if pdf and pdf.exists() and pdf.samefile(path):
        raise InputError(f"{pdf}: the calculation sheet would overwrite the section.")
    section = read_section(source)
    section = replace(
        section,
        name=section.name or source.stem,
        clay_cv=section.clay_cv if clay_cv is None else clay_cv,
    )
    try:
        checked = check_design(section, smallest_m=smallest)
    except SectionError as error:
        raise source.error(f"{error}.") from None

    words = check_sheet.load_wording(language)
    if pdf:
        pdf.write_bytes(
            check_sheet.calculation_sheet(words, source.name, section, checked, smallest)
        )
    explanation = check_sheet.explain(words, section, checked)
    if as_json:
        print_json({"section_id": source.stem, **_document(section, checked, explanation)})
    else:
        _print(words, section, checked, explanation)
        if pdf:
            click.echo(f"Wrote {pdf}.", err=True)
    if checked.verdict != "met":
        raise SystemExit(3)


def _document(
    section: Section, checked: DesignCheck, explanation: Explanation
) -> dict[str, object]:
    factors = {method: slip.safety_factor for method, slip in checked.slips.items()}
    return {
        "name": section.name,
        "verdict": checked.verdict,
        "reason": explanation.reason,
        "safety_factor": {**factors, "material_factors": factors.get("material_factors")},
        "circles": {method: slip.as_row() for method, slip in checked.slips.items()},
        "rival_circle": checked.rival and checked.rival.as_row(),
        "ground": checked.ground,
        "ground_reason": explanation.ground,
        "clay_share": checked.clay_share,
        "cover_m": checked.cover_m,
        "clay_cv": section.clay_cv,
        "partial_factors": checked.factors and checked.factors._asdict(),
        "required_safety_factor": checked.required_safety_factor,
        "ratio": checked.ratio,
        "outside_scope": explanation.scope,
        "warnings": explanation.warnings,
    }


def _print(
    words: Wording, section: Section, checked: DesignCheck, explanation: Explanation
) -> None:
    click.echo(f"{(words.language == 'ja' and section.name_ja) or section.name}\n")
    numbers = {"safety_factor": 3, "centre_x": 2, "centre_y": 2, "radius": 2}
    print_table(
        [words(f"column.{name}") for name in ("method", *numbers, "slides_toward")],
        [
            [
                words(f"value.method.{row['method']}"),
                *(
                    fixed(row[name], decimals).replace("−", "-")
                    for name, decimals in numbers.items()
                ),
                words(f"value.slides_toward.{row['slides_toward']}"),
            ]
            for row in check_sheet.circle_rows(checked)
        ],
        numeric=range(1, 5),
    )
    lines = [explanation.ground]
    if checked.factors and checked.ratio:
        lines.append(words("check.ratio", **checked.factors._asdict(), ratio=checked.ratio))
    lines += [words("check.outside", remark=remark) for remark in explanation.scope]
    lines += [f"{words('warning_label')} {warning}" for warning in explanation.warnings]
    verdict = words(f"value.verdict.{checked.verdict}")
    lines += [
        words("check.unseen"),
        "",
        words("check.verdict", verdict=verdict),
        explanation.reason,
    ]
    click.echo("\n" + "\n".join(textwrap.fill(line, 100) for line in lines))
