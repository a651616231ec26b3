import grimp
import pytest

from portcal.engine import fingerprints
from portcal.settings import STUDY_NAMES


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("portcal", cache_dir=None)


@pytest.mark.parametrize("study", STUDY_NAMES)
def test_a_study_covers_every_module_that_a_real_parser_finds(graph, study):
    module = f"portcal.studies.{study}"
    assert fingerprints.modules_behind(module) >= graph.find_upstream_modules(module)


def test_parts_cannot_run_into_one_another():
    assert fingerprints.digest(["ab", "c"]) != fingerprints.digest(["a", "bc"])
