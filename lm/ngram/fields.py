"""Splits lines of UTF-8 into fields at white space, with no loop in Python."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Doubles, Longs
from relisten.lm.ngram.number_parsing import parse_numbers

# After a text, so that any field can be read eight bytes at a time.
PADDING = b" " * 8
_TAB = ord("\t")
_NEWLINE = ord("\n")
_RETURN = ord("\r")
_SPACE = ord(" ")


class Fields:
    """The white-space-separated fields of some lines of text, numbered from the start of the text.

    Attributes:
        text: The bytes of the text, with a final newline and PADDING.
        edges: Field `f` is `text[edges[2 * f] : edges[2 * f + 1]]`.
        first_fields: The number of each line's first field.
        fields_per_line: How many fields each line has.
    """

    def __init__(self, data: bytes) -> None:
        final_newline = b"" if data.endswith(b"\n") else b"\n"
        self._data = b"".join((data, final_newline, PADDING))
        self.text = np.frombuffer(self._data, np.uint8)
        self.edges, line_bounds = _split(self.text)
        self.first_fields = line_bounds[:-1]
        self.fields_per_line = np.diff(line_bounds)

    def __len__(self) -> int:
        return len(self.edges) // 2

    def spellings(self, selected: Longs) -> list[bytes]:
        """Return the bytes of the selected fields."""
        return [self._data[start:end] for start, end in self.edges.reshape(-1, 2)[selected].tolist()]

    def numbers(self, selected: Longs) -> Doubles:
        """Read the selected fields as numbers. A field that is no number gives NaN."""
        return parse_numbers(self.text, self.edges, selected)


@kernel(nogil=True)
def _split(text: Bytes) -> tuple[Longs, Longs]:
    """Return the edges of the fields, and the first field of each line followed by the number of fields.

    The loop has no branch to mispredict: it always writes the next entry of both results, and moves past an entry only
    when it proves to be real.
    """
    edges = np.empty(len(text) + 1, np.int64)
    line_bounds = np.empty(len(text) + 2, np.int64)
    line_bounds[0] = 0
    edge_count = np.uint64(0)
    bound_count = np.uint64(1)
    after_space = True
    for position in range(len(text)):
        byte = text[position]
        is_space = (byte == _SPACE) | ((byte >= _TAB) & (byte <= _RETURN))
        edges[edge_count] = position
        edge_count += np.uint64(is_space != after_space)
        line_bounds[bound_count] = edge_count >> np.uint64(1)
        bound_count += np.uint64(byte == _NEWLINE)
        after_space = is_space
    return edges[:edge_count], line_bounds[:bound_count]
