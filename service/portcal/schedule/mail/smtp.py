"""Hands one message to the mail server, and says in words what went wrong."""

import base64
import ipaddress
import os
import re
import smtplib
import ssl
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from email.message import EmailMessage
from typing import NamedTuple

from portcal.errors import PortcalError
from portcal.schedule.mail import envelope
from portcal.settings import Mail

PASSWORD_VARIABLE = "PORTCAL_MAIL_PASSWORD"
ANSWER_SECONDS = 30.0
# A server may scan a message before it answers, and giving up then means sending it twice.
ACCEPTANCE_SECONDS = 120.0

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_UNUSABLE = "is not a usable address. Look for a full-width letter, a backslash or a stray quote."
# A 552 may also mean a full mailbox, a blocked attachment or too many recipients.
_TOO_LARGE = re.compile(r"(?i)^[45]\.(3\.4|2\.3)\b|^(?![45]\.[27]\.).*(size|too (large|big|much))")
_NO_PASSWORDS = re.compile(r"\b5\.7\.30\b")
_USE_A_RELAY = (
    "Microsoft 365 no longer takes a password for sending, so no other password will help. Set "
    "mail.host to a relay that needs no login; docs/mail.md shows one."
)
_TOO_MANY = re.compile(r"(?i)^5\.5\.3\b|too many recipients")


class Refusal(NamedTuple):
    """Why a message did not go. It is final if trying again as things stand cannot help."""

    reason: str
    is_final: bool = False


class MailServerError(PortcalError):
    """The server cannot be used, whatever the message."""

    def __init__(self, reason: str, is_final: bool = False) -> None:
        super().__init__(reason)
        self.refusal = Refusal(reason, is_final)


def deliver(mail: Mail, message: EmailMessage, recipients: Sequence[str]) -> dict[str, Refusal]:
    """Send a message, and give the refusal of each recipient who did not get it."""
    if not (sender := envelope.mailbox(mail.sender or "")):
        raise MailServerError(f"mail.sender {_UNUSABLE}", is_final=True)
    wanted = {to: mailbox for to in recipients if (mailbox := envelope.mailbox(to))}
    refusals = {to: Refusal(f"It {_UNUSABLE}", True) for to in recipients if to not in wanted}
    if wanted:
        with _session(mail) as server:
            try:
                refusals |= _transfer(server, sender, wanted, message.as_bytes())
            except OSError as error:  # it may be this message alone that the server cannot bear
                broken = Refusal(f"The transfer broke off: {_cause(error)}")
                refusals |= dict.fromkeys(wanted, broken)
                server.close()
    return {
        to: Refusal(_without_password(reason, mail), is_final)
        for to, (reason, is_final) in refusals.items()
    }


def _transfer(
    server: smtplib.SMTP, sender: str, mailboxes: Mapping[str, str], content: bytes
) -> dict[str, Refusal]:
    def refused(what: str, code: int, reply: bytes | str) -> Refusal:
        answer = _answer(code, reply)
        text = answer.partition(" ")[2]
        if _TOO_LARGE.search(text):
            what = f"size of the message, {len(content) / 1e6:.2f} MB"
            answer += " Raise its limit, or give the committee fewer studies."
        # RFC 5321, section 4.5.3.1.10: those past the limit are to go in a later message.
        is_final = code >= 500 and not (what == "recipient" and _TOO_MANY.search(text))
        return Refusal(f"The server refused the {what}: {answer}", is_final)

    size = f" SIZE={len(content)}" if server.has_extn("size") else ""
    # Not `mail` and `rcpt`, which would parse the quoted addresses again.
    code, reply = server.docmd("MAIL", f"FROM:<{sender}>{size}")
    if code != 250:
        return dict.fromkeys(mailboxes, refused("message", code, reply))
    refusals = {}
    for recipient, mailbox in mailboxes.items():
        code, reply = server.docmd("RCPT", f"TO:<{mailbox}>")
        if code not in (250, 251):
            refusals[recipient] = refused("recipient", code, reply)
    if len(refusals) == len(mailboxes):
        return refusals

    assert server.sock
    server.sock.settimeout(ACCEPTANCE_SECONDS)
    try:
        code, reply = server.data(content)
    except smtplib.SMTPDataError as error:  # refused before any of it was sent
        return dict.fromkeys(mailboxes, refused("message", *error.args)) | refusals
    server.sock.settimeout(ANSWER_SECONDS / 10)  # only the goodbye is left
    if code == 250:
        return refusals
    return dict.fromkeys(mailboxes, refused("message", code, reply)) | refusals


@contextmanager
def _session(mail: Mail) -> Iterator[smtplib.SMTP]:
    host, port = mail.host or "", mail.port or _PORTS[mail.security]
    try:
        with closing(_connect(host, port, mail.security)) as server:
            _greet(server, mail)
            yield server
            with suppress(OSError):  # the message has been taken, however the talk ends
                server.quit()
    except (OSError, UnicodeError) as error:  # smtplib's own errors are OSErrors too
        text = f"Cannot send mail through {host}:{port}: {_cause(error)}"
        is_final = isinstance(error, smtplib.SMTPResponseException) and error.smtp_code >= 500
        raise MailServerError(_without_password(text, mail), is_final) from None


def _connect(host: str, port: int, security: str) -> smtplib.SMTP:
    # The name is a stand-in until there is a socket: looking up our own could stall with no limit.
    if security == "tls":
        context = ssl.create_default_context()
        return smtplib.SMTP_SSL(host, port, "localhost", timeout=ANSWER_SECONDS, context=context)
    return smtplib.SMTP(host, port, "localhost", timeout=ANSWER_SECONDS)


def _greet(server: smtplib.SMTP, mail: Mail) -> None:
    assert server.sock
    own, peer = server.sock.getsockname()[0], server.sock.getpeername()[0]
    server.local_hostname = f"[IPv6:{own}]" if ":" in own else f"[{own}]"
    if mail.security == "starttls":
        server.starttls(context=ssl.create_default_context())
    server.ehlo_or_helo_if_needed()

    password = os.environ.get(PASSWORD_VARIABLE)
    if password and server.has_extn("auth"):
        if mail.security == "none" and not ipaddress.ip_address(peer).is_loopback:
            raise smtplib.SMTPException("the password is not sent unencrypted. Set mail.security")
        server.login(mail.username or mail.sender or "", password)


def _cause(error: BaseException) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            return (
                f"its certificate is not trusted ({error.verify_message}). If your own authority "
                "signed it, name that authority's certificate in SSL_CERT_FILE."
            )
        case ssl.SSLError():
            return f"TLS failed ({error.reason}). Do mail.security and mail.port fit together?"
        case smtplib.SMTPAuthenticationError() if not _NO_PASSWORDS.search(str(error)):
            answer = _answer(error.smtp_code, error.smtp_error)
            return f"the login was refused: {answer} Check mail.username and {PASSWORD_VARIABLE}."
        case smtplib.SMTPResponseException():
            return f"the server answered {_answer(error.smtp_code, error.smtp_error)}"
        case UnicodeError():
            return "the host must be a valid name, and the login name and password plain ASCII."
    if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
        return "the server did not answer in time."
    return f"{str(getattr(error, 'strerror', None) or error).rstrip('.')}."


def _answer(code: int, reply: bytes | str) -> str:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    answer = f"{code} {' '.join(text.split()).rstrip('.')}."
    return f"{answer} {_USE_A_RELAY}" if _NO_PASSWORDS.search(text) else answer


def _without_password(text: str, mail: Mail) -> str:
    """A server may quote what it was sent, and its words go into the log and the database."""
    if password := os.environ.get(PASSWORD_VARIABLE):
        as_sent = (f"\0{mail.username or mail.sender}\0{password}", password)
        for secret in (
            *(base64.b64encode(os.fsencode(text)).decode() for text in as_sent),
            password,
        ):
            text = text.replace(secret, "***")
    return text
