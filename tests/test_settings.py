import pytest

from portcal import InputError, settings_file


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "portcal.toml"
    path.write_bytes(text.encode(encoding))
    return settings_file.load(path)


def test_the_written_file_holds_the_defaults(tmp_path):
    assert load(tmp_path, settings_file.default_text()) == settings_file.defaults()


def test_every_example_in_the_written_file_is_valid(tmp_path):
    lines = settings_file.default_text().splitlines()
    is_example = [
        line.startswith("# [[") or (" = " in line and "Takes" not in line) for line in lines
    ]
    text = "\n".join(
        line.removeprefix("# ") if example else line
        for line, example in zip(lines, is_example, strict=True)
    )
    settings = load(tmp_path, text)
    assert settings.mail.host == "smtp.example.org"
    assert settings.languages == ("en", "ja")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_however_it_was_saved(tmp_path, encoding):
    settings = load(tmp_path, '[report]\r\ntitle = "港湾基準①"\r\n', encoding)
    assert settings.report.title == "港湾基準①"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[seismic]\nrelaton = 1",
            "unknown setting seismic.relaton. The nearest is seismic.relation",
        ),
        ("[seismik]", "The nearest is [seismic]"),
        ("peaks = 20", "The nearest is seismic.peaks"),
        ("[seismic]\npeaks = 3", "seismic.peaks takes a whole number from 10 up to 200, not 3"),
        ("[seismic]\ntarget_beta = nan", "seismic.target_beta takes a number above 0"),
        ("[seismic]\ndecluster = 'no'", "true or false"),
        ("[seismic]\nsource = 'line'", "one of disc, point"),
        ("[seismic\n", "line 1"),
        ("[schedule]\nat = '25:00'", "HH:MM"),
        ("[schedule]\ntimezone = 'Mars/Olympus'", "schedule.timezone"),
        ("[mail]\nhost = 'mail.example.org'", "mail.sender is needed"),
        ("[committee]\nname = 'a'", "double brackets"),
        ("[[committee]]\nname = 'a'\n[[committee]]\nname = 'a'", "name of its own"),
        ('[[committee]]\nname = "a"\nrecipients = ["a@b.org\\nBcc: c@d.org"]', "one mail address"),
    ],
)
def test_a_fault_is_named_with_its_file(tmp_path, text, message):
    with pytest.raises(InputError, match=r"portcal\.toml") as refusal:
        load(tmp_path, text)
    assert message in str(refusal.value)


def test_a_password_is_refused_and_not_repeated(tmp_path):
    with pytest.raises(InputError, match="PORTCAL_MAIL_PASSWORD") as refusal:
        load(tmp_path, "[mail]\npassword = 'hunter2'")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("seismic.relation", "fukushima_tanaka", "fukushima_tanaka"),
        ("seismic.relation", '"si_midorikawa"', "si_midorikawa"),
        ("seismic.decluster", "False", False),
        ("seismic.target_beta", "2", 2.0),
        ("hazard.return_periods", "50,475", (50, 475)),
        ("hazard.return_periods", "[100]", (100,)),
        ("slip.target_pf", "1e-2", 0.01),
        ("slip.target_pf", "", None),
        ("schedule.at", "03:30", "03:30"),
        ("report.title", "2027", "2027"),
    ],
)
def test_typed_overrides(key, typed, value):
    table, name = key.split(".")
    changed = settings_file.overridden(settings_file.defaults(), {key: typed})
    assert getattr(changed.studies.get(table) or getattr(changed, table), name) == value


@pytest.mark.parametrize(
    "text", ["a = " + "[" * 100_000, "a = " + "{b = " * 9000, "a." * 3000 + "b = 1"]
)
def test_deep_nesting_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"portcal\.toml"):
        load(tmp_path, text)
    with pytest.raises(InputError, match="peaks takes"):
        settings_file.overridden(settings_file.defaults(), {"seismic.peaks": text[4:]})
