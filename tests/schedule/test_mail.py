"""Who is mailed which reports, and what becomes of a delivery that fails."""

import email
import email.policy
import socket
from datetime import UTC, datetime, timedelta

import pytest

from portcal import InputError
from portcal.schedule.mail import smtp
from portcal.schedule.mail.mailer import Mailer
from tests.support import in_process, pdf_text
from tests.unattended import mailer_of

ANN, BO = "ann@example.org", "bo@example.org"


def deliveries(workspace):
    return workspace.sql("SELECT run_id, recipient, status FROM deliveries").rows()


def announce(workspace):
    return mailer_of(workspace).process_queue(announce=True, at_once=True)


def body(message):
    return message.get_body().get_content()


def attachments(message):
    return {
        part.get_filename(): pdf_text(part.get_content()) for part in message.iter_attachments()
    }


def test_a_new_member_leaves_the_mail_unsent_until_send(reported, configure):
    configure(reported, [{"name": "Loads", "recipients": [ANN]}])
    mailer_of(reported).send()
    configure(reported, [{"name": "Loads", "recipients": [ANN, BO]}])
    assert reported.status().mail[0].state == "unsent"
    mailer_of(reported).send()
    assert reported.status().mail[0].state == "up_to_date"


def test_each_committee_gets_its_own_reports_in_its_language(shaken, configure, mail_server):
    committees = [
        {"name": "Loads", "recipients": [ANN], "studies": ["seismic_review"]},
        {"name": "耐震部会", "recipients": [BO], "language": "ja"},
        {"name": "Quays", "recipients": ["cy@example.org"], "studies": ["slip"]},
    ]
    configure(shaken, committees)
    mailer_of(shaken).send(1)
    announce(shaken)

    first, _, english, japanese = mail_server.messages
    assert mail_server.recipients == [[ANN], [BO]] * 2
    assert "no earlier reports" in body(first)
    assert attachments(english) == {
        "summary.pdf": "summary en 3",
        "seismic.pdf": "seismic by run 3",
    }
    assert attachments(japanese) == {
        "summary.pdf": "summary ja 3",
        "seismic.pdf": "seismic by run 3",
    }
    moved = next(row for row in shaken.diff(1, 3).figures if row.figure == "mean")
    assert f"from {moved.before:.4f} to {moved.after:.4f}" in body(english)
    assert "M 8.2 earthquake of 2025-06-01" in body(english)
    assert f"{moved.before:.4f} から {moved.after:.4f} に" in body(japanese)
    assert japanese["Subject"].startswith("【耐震部会】")


def test_a_small_change_is_mailed_only_if_it_passes_min_change(shaken, configure, mail_server):
    configure(shaken)
    mailer_of(shaken).send(2)
    assert announce(shaken) is None
    assert len(mail_server.messages) == 1
    assert [mail.state for mail in shaken.status().mail] == ["up_to_date"]

    configure(shaken, min_change=0.0001)
    announce(shaken)
    announce(shaken)
    assert len(mail_server.messages) == 2
    assert deliveries(shaken)[2:] == [(3, ANN, "delivered"), (3, BO, "delivered")]


def test_in_manual_mode_reports_wait_for_send_which_sends_once(shaken, configure, mail_server):
    configure(shaken, mode="manual")
    announce(shaken)
    status = shaken.status()
    assert (mail_server.messages, status.mail[0].state, status.problems) == ([], "unsent", [])

    assert {receipt.status for receipt in mailer_of(shaken).send()} == {"delivered"}
    assert {receipt.status for receipt in mailer_of(shaken).send(4)} == {"already_delivered"}
    assert mail_server.recipients == [[ANN, BO]]
    mailer_of(shaken).send(again=True)
    assert len({message["Message-ID"] for message in mail_server.messages}) == 2


def test_a_dry_run_writes_messages_and_needs_no_server(reported):
    committee = f'[[committee]]\nname = "../Loads"\nrecipients = ["{ANN}"]'
    (reported.path / "portcal.toml").write_text(committee)
    with pytest.raises(InputError, match="reports stay in reports/"):
        mailer_of(reported).send()
    assert announce(reported) is None

    done = in_process(reported, "send", "--dry-run")
    [file] = (reported.path / "drafts").iterdir()
    assert (done.returncode, file.name) == (0, "run-0001-1-Loads.eml")
    assert file.name in done.stdout
    message = email.message_from_bytes(file.read_bytes(), policy=email.policy.default)
    assert (message["To"], list(attachments(message))) == (ANN, ["summary.pdf", "seismic.pdf"])
    assert deliveries(reported) == []


def test_scenarios_and_unknown_names_are_refused(reported, configure):
    configure(reported)
    reported.run("seismic", overrides={"seismic.peaks": 20}, report=False)
    for arguments, message in [((2,), "scenario"), ((9,), "no run 9"), ((1, ["Lods"]), "is Loads")]:
        with pytest.raises(InputError, match=message):
            mailer_of(reported).send(*arguments)


def test_a_server_that_is_down_is_tried_again_later(reported, configure, mail_server):
    configure(reported)
    mail_server.stop()
    done = in_process(reported, "send")
    assert (done.returncode, "Connection refused" in done.stdout) == (1, True)
    assert "is stuck" in reported.status().problems[0]

    assert announce(reported) - datetime.now(UTC) > timedelta(minutes=1)
    mail_server.start()
    assert mailer_of(reported).process_queue(announce=False, at_once=False) is not None
    assert mail_server.messages == []
    assert mailer_of(reported).process_queue(announce=False, at_once=True) is None
    assert reported.sql("SELECT DISTINCT status, attempts FROM deliveries").rows() == [
        ("delivered", 3)
    ]
    assert reported.status().problems == []


def test_a_server_that_stalls_is_given_up_on(reported, configure, monkeypatch):
    monkeypatch.setattr(smtp, "ANSWER_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        configure(reported, port=silent.getsockname()[1])
        receipts = mailer_of(reported).send()
    assert all("did not answer in time" in receipt.error for receipt in receipts)
    assert deliveries(reported) == [(1, ANN, "failed"), (1, BO, "failed")]


def test_one_refused_recipient_is_retried_alone(shaken, configure, mail_server):
    configure(shaken)
    mail_server.refused = {BO}
    mailer_of(shaken).send(2)
    assert deliveries(shaken) == [(2, ANN, "delivered"), (2, BO, "failed")]
    mail_server.refused = set()
    announce(shaken)
    assert mail_server.recipients == [[ANN], [BO]]
    assert deliveries(shaken) == [(2, ANN, "delivered"), (2, BO, "delivered")]


def test_what_is_owed_gives_way_to_newer_results(shaken, configure, mail_server):
    configure(shaken)
    mail_server.refused = {BO}
    mailer_of(shaken).send(1)
    mail_server.refused = set()
    announce(shaken)
    assert (1, BO, "superseded") in deliveries(shaken)
    assert ["no earlier reports" in body(message) for message in mail_server.messages[1:]] == [
        False,
        True,
    ]


def test_results_that_were_taken_back_are_not_sent_late(shaken, configure, mail_server):
    configure(shaken)
    mailer_of(shaken).send(1)
    mail_server.refused = {ANN, BO}
    announce(shaken)
    for (number,) in shaken.sql("SELECT ingest_id FROM ingests WHERE NOT is_shipped").rows():
        shaken.retract(number)
    shaken.run("seismic", report=False)
    mail_server.refused = set()
    assert announce(shaken) is None
    assert len(mail_server.messages) == 1


def test_a_member_who_has_left_is_owed_nothing(reported, configure, mail_server):
    configure(reported)
    mail_server.refused = {BO}
    announce(reported)
    configure(reported, [{"name": "Loads", "recipients": [ANN]}])
    assert reported.status().problems == []
    announce(reported)
    assert deliveries(reported) == [(1, ANN, "delivered"), (1, BO, "superseded")]


def test_a_message_that_is_too_large_goes_once_the_limit_allows(reported, configure, mail_server):
    configure(reported)
    mail_server.start(data_size_limit=2000)
    assert all("refused the size" in receipt.error for receipt in mailer_of(reported).send())
    mail_server.start()
    mailer_of(reported).send()
    assert mail_server.recipients == [[ANN, BO]]


def test_a_final_refusal_waits_for_the_operator(reported, configure, mail_server):
    configure(reported)
    mail_server.refused, mail_server.refusal = {BO}, "550 5.1.1 No such user"
    assert announce(reported) is None
    mail_server.refused = set()
    announce(reported)
    assert reported.sql("SELECT attempts, is_final FROM deliveries").rows() == [
        (1, False),
        (1, True),
    ]
    assert "Only `portcal send`" in reported.status().problems[0]
    mailer_of(reported).process_queue(announce=False, at_once=True, even_final=True)
    assert (mail_server.recipients, reported.status().problems) == ([[ANN], [BO]], [])


def test_a_crash_before_the_record_repeats_the_same_message(
    reported, configure, mail_server, monkeypatch
):
    def crash(*_):
        raise KeyboardInterrupt

    configure(reported)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Mailer, "_record_attempt", crash)
        mailer_of(reported).send()
    assert "interrupted" in reported.status().problems[0]
    mailer_of(reported).process_queue(announce=False, at_once=False)
    first, second = mail_server.messages
    assert first["Message-ID"] == second["Message-ID"]


def test_a_faulty_template_fails_the_delivery(reported, configure):
    configure(reported)
    (reported.path / "templates" / "mail.txt.j2").write_text("{{ misspelt }}")
    assert all("misspelt" in receipt.error for receipt in mailer_of(reported).send())


def test_a_template_may_include_the_shipped_one(reported, configure, mail_server):
    configure(reported)
    template = 'For the meeting.\n{% include "shipped/mail.txt.j2" %}'
    (reported.path / "templates" / "mail.txt.j2").write_text(template)
    mailer_of(reported).send()
    [message] = mail_server.messages
    assert body(message).startswith("For the meeting.") and "no earlier reports" in body(message)


def test_a_server_that_hangs_up_on_one_message_still_gets_the_next(
    reported, configure, mail_server
):
    async def hang_up_on_ann(server, session, envelope):
        if envelope.rcpt_tos == [ANN]:
            server.transport.close()
        return "250 OK"

    mail_server.handle_DATA = hang_up_on_ann
    mail_server.start()
    configure(reported, [{"name": member, "recipients": [member]} for member in (ANN, BO)])
    assert [receipt.status for receipt in mailer_of(reported).send()] == ["failed", "delivered"]
