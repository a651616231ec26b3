import grimp
import pytest

from portcal import studies
from portcal.engine import fingerprints


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("portcal", cache_dir=None)


@pytest.mark.parametrize("study", studies.load().values(), ids=lambda study: study.name)
def test_a_study_covers_every_module_that_a_real_parser_finds(graph, study):
    module = study.compute.__module__
    behind = fingerprints.modules_behind(module)
    assert behind >= graph.find_upstream_modules(module)
    assert not {"portcal.settings", f"portcal.studies.{study.name}.figures"} & behind


def test_parts_cannot_run_into_one_another():
    assert fingerprints.digest(["ab", "c"]) != fingerprints.digest(["a", "bc"])
