"""Options that several commands share."""

import click

from portcal.workspace.managed import ManagedWorkspace


def _open(context: click.Context, _: click.Parameter, path: str | None) -> ManagedWorkspace:
    return ManagedWorkspace(path or context.find_root().params.get("workspace"), progress=True)


workspace = click.option(
    "--workspace",
    metavar="DIR",
    callback=_open,
    help="The workspace. Default: $PORTCAL_WORKSPACE, else ./workspace.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
workers = click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="Most processes to use. Default: one for each core, up to 8.",
)
studies = click.option(
    "--study", "studies", metavar="NAME", multiple=True, help="Only this study. May be repeated."
)
