"""`fetch` against a service on loopback that pages, fails and stalls."""

import json
import threading
import time
import zipfile
from datetime import UTC, datetime, timedelta
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

from portcal.errors import PortcalError
from portcal.ingest import fdsn, fdsn_query
from tests.support import in_process

pytestmark = pytest.mark.slow

SINCE = datetime(2025, 11, 9, tzinfo=UTC)
EVENT = """<event publicID="quakeml:earthquake.usgs.gov/query?eventid={id}&amp;format=quakeml">
<origin><time><value>{time}</value></time><latitude><value>36</value></latitude>
<longitude><value>141</value></longitude><depth><value>30000</value></depth></origin>
<magnitude><mag><value>{magnitude}</value></mag></magnitude></event>"""


def feature(event):
    properties = {"mag": None, "status": "deleted"}
    if "status" in event:
        return {"type": "Feature", "id": event["id"], "properties": properties, "geometry": None}
    milliseconds = datetime.fromisoformat(event["time"]).timestamp() * 1000
    properties = {"mag": event["magnitude"], "time": milliseconds, "status": "reviewed"}
    geometry = {"coordinates": [141, 36, 30]}
    return {"type": "Feature", "id": event["id"], "properties": properties, "geometry": geometry}


class Service(BaseHTTPRequestHandler):
    def do_GET(self):
        server, asked = self.server, dict(parse_qsl(urlsplit(self.path).query))
        server.requests.append(asked)
        reply = server.mishap(asked, len(server.requests)) or self.answer(asked)
        if reply == "stall":
            server.finished.wait(5)
            return
        status, text, *length = reply
        self.send_response(status)
        self.send_header("Content-Length", str(length[0] if length else len(text)))
        if server.retry_after:
            self.send_header("Retry-After", server.retry_after)
        self.end_headers()
        self.wfile.write(text.encode())

    def answer(self, asked):
        server = self.server
        found = [
            event
            for event in server.events
            if event["updated"] > asked.get("updatedafter", "")
            and event["magnitude"] >= float(asked["minmagnitude"])
            and ("includedeleted" in asked or "status" not in event)
        ]
        start = max(int(asked.get("offset", server.first)) - server.first, 0)
        page = found[start:][: min(int(asked.get("limit", 100)), server.most)]
        if server.is_comcat and asked["format"] == "geojson":
            features = [*map(feature, page)]
            return 200, json.dumps({"type": "FeatureCollection", "features": features})
        events = "".join(EVENT.format(**event) for event in page)
        return (200, f"<quakeml>{events}</quakeml>") if page else (204, "")

    def log_message(self, *_):
        pass


@pytest.fixture
def service(monkeypatch, tmp_path):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    # Plain HTTP needs no certificates, and loading them is most of the cost of a fetch.
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    monkeypatch.setattr(fdsn_query, "PAGE_SIZE", 2)
    monkeypatch.setattr(fdsn_query, "PAUSE_SECONDS", 0)
    with ThreadingHTTPServer(("127.0.0.1", 0), Service) as server:
        server.url = f"http://127.0.0.1:{server.server_port}/fdsnws/event/1/query"
        server.requests, server.most, server.finished = [], 100, threading.Event()
        server.mishap = lambda asked, number: None
        server.is_comcat, server.first, server.retry_after = False, 1, None
        server.events = [
            {"id": f"us{day}x", "time": f"2025-12-0{day}T00:00:00Z", "magnitude": 5.5}
            | {"updated": "2025-12-10T00:00:00"}
            for day in range(1, 6)
        ]
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.finished.set()
        server.shutdown()


def ids(service):
    return fdsn.fetch(service.url, SINCE).batch.rows[0].frame["agency_id"].to_list()


ALL = ["us1x", "us2x", "us3x", "us4x", "us5x"]


def test_new_then_nothing_then_revised(new_workspace, service):
    first = new_workspace.fetch(service.url)
    assert (first.status, first.new) == ("stored", 5)
    assert [reading.timezone for reading in first.readings if reading.first] in (
        ["UTC"],
        ["as each cell says"],
    )
    assert [asked["offset"] for asked in service.requests] == ["1", "3", "5", "6"]
    assert service.requests[0]["updatedafter"].startswith("2025-11-08")
    (original,) = new_workspace.path.glob("store/originals/*/fetch-*.zip")
    assert len(zipfile.ZipFile(original).namelist()) == 3

    assert new_workspace.fetch(service.url).ingest_id is None
    service.events[3]["updated"] = (datetime.now(UTC) - timedelta(hours=1)).isoformat()
    assert new_workspace.fetch(service.url).unchanged == 1
    service.events[3] |= {"magnitude": 6.5, "time": "2025-12-04T00:05:00Z"}
    assert new_workspace.fetch(service.url).revised == 1
    assert (
        new_workspace.sql("SELECT magnitude FROM earthquakes WHERE event_id = 'us4x'").item() == 6.5
    )
    assert new_workspace.sql("SELECT count(*) FROM ingests WHERE url IS NOT NULL").item() == 2


def test_a_failing_page_stores_nothing(new_workspace, service):
    service.mishap = lambda asked, _: asked["offset"] == "3" and (503, "Down for maintenance")
    with pytest.raises(PortcalError, match=r"failed 3 times: HTTP 503 .*maintenance"):
        new_workspace.fetch(service.url)
    assert len(service.requests) == 4
    assert new_workspace.sql("SELECT count(*) FROM earthquakes").item() == 9605


def test_the_command_asks_the_service_of_the_settings(new_workspace, service):
    (new_workspace.path / "portcal.toml").write_text(f'[fetch]\nurl = "{service.url}"\n')
    done = in_process(new_workspace, "fetch", "--url", service.url, "--no-run")
    assert done.returncode == 0
    assert "5 new" in done.stdout
    assert new_workspace.fetch().status == "already_stored"


@pytest.mark.parametrize("mishap", [(500, ""), (429, ""), (200, "<quakeml>", 999)])
def test_a_passing_failure_is_retried(service, mishap):
    service.mishap = lambda _, number: number in (2, 3) and mishap
    assert ids(service) == ALL


def test_a_stall_times_out(service, monkeypatch):
    monkeypatch.setattr(fdsn_query, "SILENCE_SECONDS", 0.1)
    service.mishap = lambda *_: "stall"
    with pytest.raises(PortcalError, match="failed 3 times: it timed out"):
        ids(service)


def test_a_reply_has_a_deadline(service, monkeypatch):
    monkeypatch.setattr(fdsn_query, "REPLY_SECONDS", 0)
    with pytest.raises(PortcalError, match="timed out"):
        ids(service)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (
            (400, "Bad box\nRequest:\n/query?format=xml&limit=2&updatedafter=1"),
            r"400 .*\(Bad box\)",
        ),
        ((404, ""), "404 Not Found"),
        ((200, "<html>Sign in</html>"), "not a usable catalogue"),
        ((200, "<quakeml><event>"), "cut off"),
    ],
)
def test_a_lasting_failure_is_not_retried(service, reply, message):
    service.mishap = lambda *_: reply
    with pytest.raises(PortcalError, match=message):
        ids(service)
    # Only a refusal is followed by the plain question, without ComCat's parameters.
    assert [asked["format"] for asked in service.requests] == ["geojson", "xml"][
        : 1 + (reply[0] == 400)
    ]


@pytest.mark.parametrize("reply", [(204, ""), (200, ""), (200, "<quakeml/>")])
def test_empty_replies(service, reply):
    service.mishap = lambda *_: reply
    assert fdsn.fetch(service.url, SINCE) is None


def test_the_services_own_limit_is_kept_to(service):
    service.most = 1
    assert ids(service) == ALL
    service.most = 100
    service.mishap = lambda asked, _: asked["limit"] != "1" and (413, "")
    assert ids(service) == ALL


def test_a_service_that_cannot_say_what_was_updated(service):
    service.mishap = lambda asked, _: "updatedafter" in asked and (400, "Unknown: updatedafter")
    assert "before 2025-05-12" in fdsn.fetch(service.url, SINCE).batch.warnings[0]
    assert service.requests[-1]["starttime"].startswith("2025-05-12")


@pytest.mark.parametrize("magnitude", [5.5, 3])
def test_a_service_that_ignores_the_offset(service, magnitude):
    service.events = [event | {"magnitude": magnitude} for event in service.events]
    service.mishap = lambda asked, _: asked.update(offset="1", minmagnitude="0")
    with pytest.raises(PortcalError, match="ignores `offset`"):
        ids(service)


def test_an_event_that_shifts_between_pages_counts_once(service):
    early = service.events[0] | {"id": "us0x"}
    service.mishap = lambda _, number: number == 2 and service.events.insert(0, early)
    assert ids(service) == ALL


def test_a_filtered_fetch_hides_nothing_from_later_ones(new_workspace, service):
    service.events[0]["magnitude"] = 7.2
    assert new_workspace.fetch(f"{service.url}?minmag=7").new == 1
    assert "minmag" not in service.requests[0]
    assert new_workspace.fetch(service.url).new == 4
    service.requests.clear()
    new_workspace.fetch(f"{service.url}?minmagnitude=7")
    assert service.requests[0]["updatedafter"] > "2026"


def test_what_a_retracted_fetch_brought_is_asked_for_again(new_workspace, service):
    first = new_workspace.fetch(service.url)
    service.events[0] |= {"updated": datetime.now(UTC).isoformat(), "magnitude": 6}
    assert new_workspace.fetch(service.url).revised == 1
    new_workspace.retract(first.ingest_id)
    assert new_workspace.fetch(service.url).new == 4


def test_comcats_withdrawals_are_taken(new_workspace, service):
    service.is_comcat = True
    assert new_workspace.fetch(service.url).new == 5
    service.events[1] |= {"updated": datetime.now(UTC).isoformat(), "status": "deleted"}
    outcome = new_workspace.fetch(service.url)
    assert (outcome.status, outcome.revised) == ("stored", 1)
    stored = new_workspace.sql(
        "SELECT event_id FROM earthquakes WHERE time > '2025-11-30' ORDER BY 1"
    )
    assert stored["event_id"].to_list() == ["us1x", "us3x", "us4x", "us5x"]
    assert new_workspace.fetch(service.url).status == "already_stored"


@pytest.mark.parametrize(
    "reply",
    [
        (400, "invalid param: includedeleted"),
        (400, "Error 400: Bad Request"),
        (422, ""),
        (200, '{"features": [{"properties": {"mag": 5, "time": "2025-12-01T00:00:00"}}]}'),
    ],
)
def test_a_service_that_is_not_comcat_is_asked_in_quakeml(service, reply):
    service.mishap = lambda asked, _: asked["format"] == "geojson" and reply
    assert ids(service) == ALL
    assert "withdrawn" in fdsn.fetch(service.url, SINCE).batch.notes[-1]
    assert "includedeleted" not in service.requests[-1]


@pytest.mark.parametrize("status", [400, 503])
@pytest.mark.parametrize("first_offset", [0, 1])
def test_seiscomp(service, status, first_offset):
    refusal = (
        f"Error {status}\n\nfiltering based on update time not supported\n\n"
        "Usage details are available from /fdsnws/event/1/\n\nRequest:\n/query?limit=2&format=xml"
    )
    service.first = first_offset
    service.mishap = lambda asked, _: "updatedafter" in asked and (status, refusal)
    assert ids(service) == ALL
    assert sum("updatedafter" in asked for asked in service.requests) == 1


@pytest.mark.parametrize(
    ("names", "complaint"),
    [
        (["limit"], "Unknown parameter: {}"),
        (["limit", "offset", "orderby"], "{} is not supported"),
        (["offset"], "Unknown parameter: {}"),
        (["limit"], "Bad {}"),
    ],
)
def test_a_service_that_refuses_to_page(service, names, complaint):
    service.mishap = lambda asked, _: next(
        ((400, complaint.format(name)) for name in names if name in asked), None
    )
    assert ids(service) == ALL


def test_a_service_that_ignores_both_limit_and_offset(service):
    service.mishap = lambda asked, _: asked.update(limit="100", offset="1")
    assert ids(service) == ALL


@pytest.mark.parametrize(("ahead", "pause"), [(30, 30), (-30, 0), (9000, 60), (None, 0)])
def test_retry_after_may_be_a_date(service, monkeypatch, ahead, pause):
    pauses = []
    monkeypatch.setattr(fdsn_query.time, "sleep", pauses.append)
    service.retry_after = "soon" if ahead is None else formatdate(time.time() + ahead, usegmt=True)
    service.mishap = lambda _, number: number == 1 and (503, "")
    assert ids(service) == ALL
    assert pauses == [pytest.approx(pause, abs=5)]
