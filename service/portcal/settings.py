"""The service's settings, each with its default, range and meaning. Studies declare their own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

from msgspec import Meta

from portcal.setting_fields import setting

Language = Literal["en", "ja"]
LANGUAGES: tuple[Language, ...] = get_args(Language)

Address = Annotated[
    str, Meta(pattern=r"^[^@\s,;<>]+@[^@\s,;<>]+\Z", description="one mail address")
]


@dataclass(frozen=True)
class Run:
    scheduler: str | None = setting(
        None,
        "Address of a Dask scheduler. Absent: processes on this machine.",
        example="tcp://127.0.0.1:8786",
    )


@dataclass(frozen=True)
class Report:
    languages: Annotated[tuple[Language, ...], Meta(min_length=1)] = setting(
        ("en",), "Languages of the reports. Each committee's language is added."
    )
    title: str | None = setting(
        None, "Line above the title of every report.", example="Port Standards Committee"
    )


@dataclass(frozen=True)
class Schedule:
    at: Annotated[str, Meta(pattern=r"^([01]?\d|2[0-3]):[0-5]\d\Z", description="HH:MM")] = setting(
        "02:00", "Time of the nightly run."
    )
    timezone: str = setting("Asia/Tokyo", "Time zone of that time.")


@dataclass(frozen=True)
class Fetch:
    url: Annotated[str, Meta(pattern=r"^https?://\S+\Z", description="an http(s) URL")] = setting(
        "https://earthquake.usgs.gov/fdsnws/event/1/query", "FDSN event service that fetch asks."
    )
    nightly: bool = setting(False, "Fetch before each nightly run.")


@dataclass(frozen=True)
class Mail:
    host: str | None = setting(
        None, "Mail server. Absent: reports are only left in reports/.", example="smtp.example.org"
    )
    port: Annotated[int, Meta(ge=1, le=65535)] | None = setting(
        None, "Its port. Absent: 587 for starttls, 465 for tls, 25 for none.", example=587
    )
    security: Literal["starttls", "tls", "none"] = setting(
        "starttls", "How the connection is encrypted. Certificates are always verified."
    )
    username: str | None = setting(
        None,
        "Login name. Absent: the sender. The password comes from PORTCAL_MAIL_PASSWORD only.",
        example="portcal",
    )
    sender: Address | None = setting(None, "From address.", example="portcal@example.org")
    operator: Address | None = setting(
        None, "Who is told when a run fails.", example="operator@example.org"
    )
    mode: Literal["automatic", "manual"] = setting(
        "automatic", "Whether serve mails reports itself or leaves them for send."
    )
    min_change: Annotated[float, Meta(ge=0, le=1)] = setting(
        0.01, "Share by which a headline figure must move before serve mails: 0.01 is 1 %."
    )


@dataclass(frozen=True)
class Committee:
    name: str = setting("", "Name of the committee.", example="Seismic loads")
    recipients: tuple[Address, ...] = setting(
        (), "Who gets its reports.", example=("secretariat@example.org",)
    )
    language: Language = setting("en", "Language of its reports and mail.", example="ja")
    studies: tuple[str, ...] | None = setting(
        None, "Studies that it follows. Absent: all.", example=("seismic", "hazard")
    )
    title: str | None = setting(
        None,
        "Line above the title of its own copy of the reports. Absent: report.title.",
        example="Working Group on Seismic Loads",
    )


@dataclass(frozen=True)
class Settings:
    """All of `portcal.toml`. `studies` has the table of each study that has one, by its name."""

    studies: Mapping[str, Any]
    run: Run = Run()
    report: Report = Report()
    schedule: Schedule = Schedule()
    fetch: Fetch = Fetch()
    mail: Mail = Mail()
    committee: tuple[Committee, ...] = ()

    @property
    def languages(self) -> tuple[Language, ...]:
        """Every language that someone reads."""
        wanted = {*self.report.languages, *(committee.language for committee in self.committee)}
        return tuple(language for language in LANGUAGES if language in wanted)
