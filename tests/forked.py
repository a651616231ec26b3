"""Commands in processes that may be killed. Each is forked from one that has done the imports."""

import multiprocessing
import os
import pkgutil
import signal
from itertools import count

from portcal import cli

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        *("pytest", "portcal.cli.commands.run", "portcal.settings_file", "portcal.engine.running"),
        *("portcal.engine.reporting", "portcal.engine.overlay", "scipy.special", "filelock"),
    ]
)


def start(workspace, *arguments, fatal=None):
    command = [*map(str, arguments), "--workspace", str(workspace.path)]
    process = _CONTEXT.Process(target=_command, args=(command, fatal))
    process.start()
    return process


def exit_code(process):
    process.join(600)
    return process.exitcode


def kill(workspace, *arguments, after=None, before=None, call=1):
    """Run a command, and kill it just before or after that call of the function so named."""
    process = start(workspace, *arguments, fatal=(after or before, call, bool(after)))
    assert exit_code(process) == -signal.SIGKILL


def _command(command, fatal):
    multiprocessing.set_start_method("fork", force=True)  # else a kill leaks tqdm's semaphore
    if fatal:
        _make_fatal(*fatal)
    cli.portcal(command)


def _make_fatal(function_name, fatal_call, is_completed):
    owner_name, _, name = function_name.rpartition(".")
    owner, calls = pkgutil.resolve_name(owner_name), count(1)
    function = getattr(owner, name)

    def call(*arguments, **keywords):
        if next(calls) == fatal_call:
            if is_completed:
                function(*arguments, **keywords)
            os.kill(os.getpid(), signal.SIGKILL)
        return function(*arguments, **keywords)

    setattr(owner, name, call)
