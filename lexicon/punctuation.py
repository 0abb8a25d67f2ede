"""What the normalisers of all languages take alike."""

import html
import re

# Tags and addresses, in lower-case text.
MARKUP = r"<[^<>\s]{1,30}>|<[a-z]\w{0,9} [^<>]{0,200}=[^<>]{0,300}>|https?://\S*[\w/]"
# English turns an ellipsis into full stops before it gets here.
SENTENCE_END = re.compile(r"[.!?;:…]+(?![^\W_])")
_ENTITY = re.compile(r"&(?:#\d{1,7}|#?\w{2,8});")


def unescaped(text: str) -> str:
    """With HTML's entities as characters, and without soft hyphens and spaces of no width."""
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0].lower()), text)
    return text.replace("\u00ad", "").replace("\u200b", "")
