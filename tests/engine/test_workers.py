import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from portcal import PortcalError
from portcal.engine.tasks import TaskRunner
from tests.engine import chores
from tests.unattended import eventually, have_ended


def test_the_task_of_a_worker_killed_amid_its_answer_is_done_again(tmp_path):
    task = chores.die_once_while_answering
    items = [(number, tmp_path / "died") for number in range(5)]
    with TaskRunner(2) as tasks:
        assert tasks.map(task, items, label="squares", cpu_seconds=9) == [0, 1, 4, 9, 16]
    assert (tmp_path / "died").exists()


def test_studies_that_share_the_workers_both_outlast_the_death_of_one(tmp_path):
    items, answers = [(number, tmp_path / "died") for number in range(5)], []
    with TaskRunner(2) as tasks:

        def study():
            answers.append(tasks.map(chores.die_once, items, label="squares", cpu_seconds=9))

        tasks.overlap({"one": (study, []), "other": (study, [])})
    assert answers == [[0, 1, 4, 9, 16]] * 2


def test_a_single_task_goes_to_a_worker_while_another_study_can_use_the_process():
    places = []
    with TaskRunner(2) as tasks:
        tasks.warm_up(os.getpid)

        def study():
            if not places:
                places.append(None)
                eventually(lambda: tasks._turns.are_wanted)
            places.extend(tasks.map(chores.process_id, [None], label="", cpu_seconds=1))

        tasks.overlap({"one": (study, []), "other": (study, [])})
    assert sorted(place == os.getpid() for place in places[1:]) == [False, True]


def test_it_is_done_again_only_once():
    with pytest.raises(PortcalError, match="died twice during doom"), TaskRunner(2) as tasks:
        tasks.map(chores.die, [1, 2], label="doom", cpu_seconds=9)


def test_no_worker_outlives_a_killed_parent(tmp_path):
    script = """
import sys, pathlib
from portcal.engine.tasks import TaskRunner
from tests.engine import chores
TaskRunner(2).map(chores.linger, [*map(pathlib.Path, sys.argv[1:])], label="", cpu_seconds=9)
"""
    markers, root = [tmp_path / "a", tmp_path / "b"], Path(__file__).parents[2]
    with psutil.Popen(
        [sys.executable, "-c", script, *markers], cwd=root, stderr=subprocess.DEVNULL
    ) as parent:
        try:
            eventually(lambda: all(marker.exists() for marker in markers))
            workers = parent.children()
        finally:
            parent.kill()
    assert len(workers) >= 2
    eventually(lambda: have_ended(workers), seconds=30)
