import gc
import signal

import click

from portcal.cli import options
from portcal.engine.core import Engine
from portcal.studies import load as known_studies


@click.command()
@click.option(
    "--study",
    "studies",
    type=click.Choice(list(known_studies())),
    metavar="NAME",
    multiple=True,
    help="Run only this study. May be repeated.",
)
@options.workers
@options.engine
def serve(engine: Engine, studies: tuple[str, ...], workers: int | None) -> None:
    """Run every night, watch inbox/, and mail the committees.

    It follows edits to portcal.toml and logs to standard error. SIGTERM or Ctrl-C stops it, and
    SIGUSR1 starts the nightly run at once.

    \b
    portcal serve --workspace /var/lib/portcal
    """
    from portcal.schedule import logs
    from portcal.schedule.clock import Clock
    from portcal.schedule.service import Service

    gc.set_threshold(700)  # Python's usual pace, which the short commands slow down
    logs.to_standard_error()
    service = Service(engine, Clock(), studies, workers)
    signal.signal(signal.SIGUSR1, lambda *_: service.request_night())
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: service.request_stop())
    service.serve()
