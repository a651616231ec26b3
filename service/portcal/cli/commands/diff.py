import click

from portcal.cli import options
from portcal.cli.output import print_json
from portcal.cli.run_output import print_changes
from portcal.workspace import Workspace


@click.command()
@click.argument("before", type=options.RUN, required=False, metavar="[RUN")
@click.argument("after", type=options.RUN, required=False, metavar="[RUN]]")
@options.as_json
@options.workspace
def diff(workspace: Workspace, before: str | None, after: str | None, as_json: bool) -> None:
    """Say what moved between two runs, and what moved it.

    A run is given by its number, its name or `current`. With one run, the other is the current
    one. With none, it shows the latest change to the current results.

    \b
    portcal diff 1 2
    """
    changes = workspace.diff(before, after)
    if as_json:
        print_json(changes)
    else:
        print_changes(changes, most=10)
