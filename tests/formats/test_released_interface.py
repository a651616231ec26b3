from tests.formats.interface import present, recorded


def test_nothing_that_was_released_is_gone():
    assert sorted(recorded() - present()) == []


def test_nothing_became_public_by_accident():
    assert sorted(present() - recorded()) == [], "if meant, run `python -m tests.formats.interface`"
