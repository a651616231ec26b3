"""The log of the service: one line for each event, with its time."""

import logging
import time


class _OneLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        moment = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        # A file's name or a server's answer must not be able to forge a line.
        text = "".join(char if char.isprintable() else " " for char in record.getMessage())
        return f"{moment} {record.levelname} {text}"


def to_standard_error() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLine())
    logger = logging.getLogger("portcal")
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
