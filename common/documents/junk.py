"""Telling when extracted text is not prose: encoded data, code, columns of numbers, or a wrong encoding."""

import re

_SAMPLE_CHARS = 20_000
_MIN_CHARS = 80
# Each sign of junk, the fraction of the characters that it must cover, and how it is put to the user.
_SIGNS = (
    (re.compile(r"(?<![\w+/=])[A-Za-z0-9+/=]{40,}"), 0.1, "much of it is encoded data"),
    (re.compile(r"[{}\\$]|[=<>]\B(?<![=<>]{2})|\w\(|;$|</", re.MULTILINE), 0.04, "much of it is code or markup"),
    (re.compile(r"[0-9]+"), 0.35, "much of it is numbers"),
    (re.compile(r"[\ufffd\ue000-\uf8ff\x00-\x08\x0e-\x1f]|Ã[\x80-\xbf]|â€."), 0.02, "many of its letters are garbled"),
)
_MARKED_WORD = re.compile(r"</?(?:unk|s)>", re.IGNORECASE)


def why_junk(text: str) -> str | None:
    """Return why the start of a text looks like junk, or None if it may be prose."""
    sample = _MARKED_WORD.sub("", text[:_SAMPLE_CHARS])
    if len(sample) < _MIN_CHARS:
        return None
    for pattern, min_fraction, reason in _SIGNS:
        if sum(map(len, pattern.findall(sample))) > min_fraction * len(sample):
            return reason
    return None
