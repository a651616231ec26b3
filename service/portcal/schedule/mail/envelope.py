"""A message's headers."""

import email.policy
import email.utils
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from email.message import EmailMessage

from portcal.settings import Mail

# Seven bits, so that Japanese passes any server.
_POLICY = email.policy.SMTP.clone(cte_type="7bit")
_ATOM = r"[\w!#$%&'*+/=?^`{|}~-]+"
_ADDRESS = re.compile(r'(?:"([!#-\[\]-~]+)"|([!#-\[\]-~]+))@([\w-]+(?:\.[\w-]+)*)', re.ASCII)


def mailbox(address: str) -> str | None:
    """Give an address as headers and servers take it, or None if it cannot be written so.

    A name such as `taro..yamada.`, which Japanese mobile carriers have issued, needs quotes.
    """
    # A mail program would decode what looks like an encoded word, and so show another address.
    if "=?" in address or not (parts := _ADDRESS.fullmatch(address)):
        return None
    name, domain = parts[1] or parts[2], parts[3]
    is_plain = re.fullmatch(rf"{_ATOM}(\.{_ATOM})*", name)
    return f"{name}@{domain}" if is_plain else f'"{name}"@{domain}'


def message(
    mail: Mail, recipients: Sequence[str], subject: str, body: str, identifier: str
) -> EmailMessage:
    """Make a plain-text message. Mail programs take those with one `identifier` for the same."""
    sender = mailbox(mail.sender or "") or "portcal@localhost"
    made = EmailMessage(_POLICY)
    made["From"] = sender
    made["To"] = ", ".join(filter(None, map(mailbox, recipients)))
    # Users' text must neither start a new header nor be decoded as an encoded word.
    made["Subject"] = " ".join(subject.split()).replace("=?", "= ?")
    made["Date"] = email.utils.format_datetime(datetime.now(UTC))
    made["Message-ID"] = f"<portcal.{identifier}@{sender.rpartition('@')[2]}>"
    made["Auto-Submitted"] = "auto-generated"  # so that it draws no out-of-office replies
    made.set_content(body.encode(errors="backslashreplace").decode())
    return made
