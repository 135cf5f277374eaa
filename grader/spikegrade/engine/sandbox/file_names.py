"""Which of a submission's file names can be used as paths."""

import re
import sys

_NOT_ON_WINDOWS = re.compile(
    r"""
    [\x00-\x1f<>:"\\|?*]  # a colon would name a drive or a stream, and a backslash a folder
    | [. ]\Z              # dropped, so that the name would be another's
    | \A(CON|CONIN\$|CONOUT\$|PRN|AUX|NUL|(COM|LPT)[1-9¹²³])[ ]*(\.|\Z)  # devices
    """,
    re.VERBOSE | re.IGNORECASE,
)


def is_usable(name: str) -> bool:
    """Whether `name`, with / between its parts, means an ordinary file inside a folder."""
    parts = name.split("/")
    if "\0" in name or "" in parts or ".." in parts:
        return False
    named = (part for part in parts if part != ".")
    return sys.platform != "win32" or not any(map(_NOT_ON_WINDOWS.search, named))
