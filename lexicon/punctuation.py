"""What the normalisers of all languages take alike."""

import re

ENTITY = re.compile(r"&(?:#\d{1,7}|#?\w{2,8});")
# English turns an ellipsis into full stops before it gets here.
SENTENCE_END = re.compile(r"[.!?;:…]+(?![^\W_])")
