"""The command line. It parses arguments and prints; each command is a module of `commands/`."""

import atexit
import gc
import json
import logging
import os
import pkgutil
import signal
import sys
from importlib import import_module
from typing import Any

import click

from portcal import __version__
from portcal.cli import commands
from portcal.errors import explained


class _Commands(click.Group):
    """Imports only the command that is asked for, and turns failures into one message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return getattr(import_module(f"portcal.cli.commands.{cmd_name}"), cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        wants_json = "--json" in ctx.args
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("PORTCAL_DEBUG"):
                raise
            message = explained(error)
            if wants_json:
                click.echo(json.dumps({"error": message}, ensure_ascii=False))
            raise click.ClickException(message) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="portcal")
@click.option("--workspace", metavar="DIR", help="The workspace. It may also follow the command.")
def portcal(workspace: str | None) -> None:
    """Keep the safety factors of Japan's port design standards current.

    Start with `portcal run`. Exit status: 0 done, 1 failed or refused, 2 wrong usage, 3 computed
    but a check is not met.
    """


def main() -> None:
    # Collecting garbage during the imports, and unloading them at the end, is a quarter of a short
    # command's time. Handlers run in reverse order, so those of the libraries come before ours.
    gc.set_threshold(500_000)
    ending = SystemExit(1)
    atexit.register(_exit_without_unloading, ending)
    # Our matrices are small, and BLAS's idle threads would spin on the cores that workers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    logger = logging.getLogger("portcal")
    logger.addHandler(logging.StreamHandler())
    logger.setLevel(logging.INFO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # end as cleanly as on Ctrl-C
    try:
        portcal()
    except SystemExit as end:
        ending.code = end.code
        raise


def _exit_without_unloading(ending: SystemExit) -> None:
    if isinstance(ending.code, int):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(ending.code)
