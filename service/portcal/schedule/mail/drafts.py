"""Messages that a dry run writes as files."""

import re
from email.message import EmailMessage
from pathlib import Path

from portcal.files import replacing
from portcal.store.database import Store


def write(store: Store, stem: str, committee: str, message: EmailMessage) -> Path:
    name = re.sub(r"\W+", "-", committee).strip("-")[:40]
    path = store.workspace / "drafts" / f"{stem}-{name}.eml"
    with store.explaining_disk_errors():
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(message.as_bytes())
    return path
