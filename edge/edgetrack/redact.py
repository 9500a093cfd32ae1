"""Keeps passwords out of logs and messages."""

import re

# Greedy up to the last "@", since people paste passwords that contain "@" or "/" unescaped.
_USER_AND_PASSWORD = re.compile(r"(?<=://)([^:/\s]*):[^\n]*@")
_WITHOUT_SCHEME = re.compile(r"\b([\w.-]+):[^\s/]+@")
_SECRET_PARAMETER = re.compile(r"(?i)\b(\w*(?:pass(?:word|wd)?|pw[ds]|pas|token|secret|key|auth)=)[^&\s\"']+")


def redact(text: str) -> str:
    """The text with the passwords of any URLs in it replaced by stars."""
    if "://" not in text:
        return _WITHOUT_SCHEME.sub(r"\1:***@", text) if "@" in text else text
    return _SECRET_PARAMETER.sub(r"\1***", _USER_AND_PASSWORD.sub(r"\1:***@", text))
