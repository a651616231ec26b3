"""The talk with a mail server: its answers, addresses, encryption and the password."""

import email
import email.policy
import logging
import ssl

import pytest
import trustme
from aiosmtpd.smtp import AuthResult
from hypothesis import example, given
from hypothesis import strategies as st

from portcal.schedule.mail import envelope, smtp
from portcal.settings import Mail
from tests.unattended import free_port, mailer_of

ANN, BO = "ann@example.org", "bo@example.org"
PASSWORD = "correct-horse-7741"


def refusal_of(mail_server, to=ANN):
    mail = Mail("127.0.0.1", mail_server.port, "none", sender=BO)
    try:
        return smtp.deliver(mail, envelope.message(mail, [to], "a", "b", "1"), [to]).get(to)
    except smtp.MailServerError as error:
        return error.refusal


@pytest.mark.parametrize("stage", ["MAIL", "RCPT", "DATA"])
@pytest.mark.parametrize(
    ("answer", "is_final", "advice"),
    [
        ("451 4.7.1 Greylisted", False, None),
        ("554 5.7.1 Relay access denied", True, None),
        ("552 5.3.4 Message exceeds the limit", True, "Raise its limit"),
        ("552 Message too large", True, "Raise its limit"),
        ("552 5.2.2 Mailbox size limit exceeded", True, None),
        ("552 5.7.0 Blocked attachment", True, None),
        ("552 Requested mail action aborted: exceeded storage allocation", True, None),
        ("550 5.7.30 Basic authentication is not supported", True, "relay"),
    ],
)
def test_an_answer_is_judged_by_its_code_and_words(mail_server, stage, answer, is_final, advice):
    async def refuse_address(server, session, envelope, address, options):
        return answer

    async def refuse_data(server, session, envelope):
        return answer

    setattr(mail_server, f"handle_{stage}", refuse_data if stage == "DATA" else refuse_address)
    refusal = refusal_of(mail_server.start())
    added = refusal.reason.partition(f"{answer}.")[2]
    assert (answer in refusal.reason, refusal.is_final) == (True, is_final)
    assert advice in added if advice else added == ""


def test_recipients_past_the_servers_limit_go_later(mail_server):
    mail_server.refused, mail_server.refusal = {ANN}, "552 Too many recipients"
    assert refusal_of(mail_server) == (
        "The server refused the recipient: 552 Too many recipients.",
        False,
    )


def test_the_end_of_passwords_gets_advice_to_use_a_relay(mail_server, monkeypatch):
    def no_passwords(*_):
        return AuthResult(success=False, handled=False, message="550 5.7.30 Basic authentication")

    monkeypatch.setenv(smtp.PASSWORD_VARIABLE, PASSWORD)
    refusal = refusal_of(mail_server.start(authenticator=no_passwords, auth_require_tls=False))
    assert (refusal.is_final, "relay" in refusal.reason) == (True, True)
    assert "mail.username" not in refusal.reason


@pytest.mark.parametrize(
    ("address", "written"),
    [
        ("taro..yamada@example.jp", '"taro..yamada"@example.jp'),
        ("taro.@example.jp", '"taro."@example.jp'),
        (".taro@example.jp", '".taro"@example.jp'),
        ('"taro."@example.jp', '"taro."@example.jp'),
        ("a(b)@example.jp", '"a(b)"@example.jp'),
        ("o'brien+ports@example.jp", "o'brien+ports@example.jp"),
    ],
)
def test_an_address_is_quoted_where_it_must_be(mail_server, caplog, address, written):
    with caplog.at_level(logging.INFO, "mail.log"):
        assert refusal_of(mail_server, address) is None
    assert f"RCPT TO:<{written}>" in caplog.text.replace("\\'", "'")
    many = envelope.message(Mail(), [address] * 9, "a", "b", "1").as_bytes()
    assert many.count(written.encode()) == 9


@pytest.fixture
def authority(tmp_path):
    """A certificate authority's file, and a server context for 127.0.0.1 that it has signed."""
    made, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    made.issue_cert("127.0.0.1").configure_cert(context)
    made.cert_pem.write_to_path(tmp_path / "authority.pem")
    return str(tmp_path / "authority.pem"), context


def say_hello(port, security, host="127.0.0.1"):
    mail = Mail(host, port, security, sender="portcal@example.org")
    return smtp.deliver(mail, envelope.message(mail, [ANN], "Hello", "Hello", "1"), [ANN])


@pytest.mark.parametrize(("security", "option"), [("starttls", "tls"), ("tls", "ssl")])
def test_certificates_are_verified(mail_server, authority, monkeypatch, security, option):
    file, context = authority
    mail_server.start(**{f"{option}_context": context})
    with pytest.raises(smtp.MailServerError, match="certificate is not trusted"):
        say_hello(mail_server.port, security)
    monkeypatch.setenv("SSL_CERT_FILE", file)
    with pytest.raises(smtp.MailServerError, match="mismatch"):
        say_hello(mail_server.port, security, host="localhost")
    assert say_hello(mail_server.port, security) == {}
    assert len(mail_server.messages) == 1


def test_encryption_is_never_dropped(mail_server):
    with pytest.raises(smtp.MailServerError, match="STARTTLS"):
        say_hello(mail_server.port, "starttls")
    with pytest.raises(smtp.MailServerError, match="TLS failed"):
        say_hello(mail_server.port, "tls")
    with pytest.raises(smtp.MailServerError, match="refused"):
        say_hello(free_port(), "none")
    assert mail_server.messages == []


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_the_password_is_used_and_kept_nowhere(
    reported, configure, mail_server, authority, monkeypatch, caplog
):
    def check(server, session, envelope, mechanism, login):
        if (login.login, login.password) == (b"portcal", PASSWORD.encode()):
            return AuthResult(success=True)
        return AuthResult(
            success=False, handled=False, message=f"535 Not {login.password.decode()}"
        )

    caplog.set_level(logging.DEBUG, "portcal")
    monkeypatch.setenv("SSL_CERT_FILE", authority[0])
    monkeypatch.setenv("PORTCAL_MAIL_PASSWORD", PASSWORD)
    mail_server.start(tls_context=authority[1], authenticator=check, auth_required=True)
    configure(reported, security="starttls", username="nobody")
    assert "login was refused: 535 Not ***" in mailer_of(reported).send()[0].error
    assert PASSWORD not in str(reported.sql("FROM deliveries").rows())
    configure(reported, security="starttls", username="portcal")
    assert mailer_of(reported).send()[0].status == "delivered"

    lines = [record.getMessage() for record in caplog.records if record.name.startswith("portcal")]
    files = [path.read_bytes() for path in reported.path.rglob("*") if path.is_file()]
    assert lines
    assert not any(PASSWORD.encode() in content for content in [*map(str.encode, lines), *files])


@pytest.mark.parametrize("name", ["A\r\nBcc: x@example.org", "=?utf-8?q?A=0D=0ABcc=3A_x@y.org?="])
def test_a_name_stays_text_in_the_subject(name):
    sent = envelope.message(Mail(), [ANN], name, "text", "1").as_bytes()
    message = email.message_from_bytes(sent, policy=email.policy.default)
    assert (message["Bcc"], "Bcc" in message["Subject"]) == (None, True)


def test_a_full_width_address_fails_alone(mail_server):
    mail, to = Mail("127.0.0.1", mail_server.port, "none", sender=BO), [ANN, "ｂｏ@example.org"]
    assert list(smtp.deliver(mail, envelope.message(mail, to, "a", "b", "1"), to)) == to[1:]
    assert mail_server.recipients == [[ANN]]


_PART = st.text('a.()[]":\\=?-', min_size=1, max_size=5)


@given(_PART, _PART)
@example("a", "[")
def test_no_address_that_the_settings_allow_breaks_a_message(local, domain):
    address = f"{local}@{domain}"
    assert envelope.message(Mail(sender=address), [address, ANN], "a", "b", "1").as_bytes()
