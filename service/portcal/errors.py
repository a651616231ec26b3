"""The failures that portcal expects, each with a message fit to show without a traceback."""


class PortcalError(Exception):
    """Something was refused or failed. The message names the cause and any cure."""


class InputError(PortcalError):
    """A file, setting, query or argument cannot be used. Nothing was stored."""


class BusyError(PortcalError):
    """Another process is writing to the workspace."""


def explained(error: Exception) -> str:
    """Put any failure into words. One that portcal does not expect is called its own fault."""
    if isinstance(error, PortcalError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return f"portcal has a fault: {error!r}. A command with PORTCAL_DEBUG=1 shows where."
