"""Options that several commands share."""

import click

from portcal.engine.core import Engine
from portcal.workspace import Workspace


class _Run(click.types.StringParamType):
    """A run's number, its name or `current`, as `Workspace` and `Engine.run_id` take it."""

    name = "run"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> str:
        if not (text := str(value).strip()):
            self.fail("give a run's number, its name, or current.", param, ctx)
        return text


RUN = _Run()


def _workspace(context: click.Context, _: click.Parameter, path: str | None) -> Workspace:
    return Workspace(path or context.find_root().params.get("workspace"), progress=True)


def _engine(context: click.Context, parameter: click.Parameter, path: str | None) -> Engine:
    return Engine(_workspace(context, parameter, path).path, progress=True)


_FOLDER = "The workspace. Default: $PORTCAL_WORKSPACE, else ./workspace."
workspace = click.option("--workspace", metavar="DIR", callback=_workspace, help=_FOLDER)
engine = click.option("--workspace", "engine", metavar="DIR", callback=_engine, help=_FOLDER)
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
