"""Reads which senones (tied HMM states) a PocketSphinx acoustic model has for each phone in each context."""

from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx.phone_sets import parse_binary_header, read_phones
from relisten.common.streams import read_bytes
from relisten.lm.arrays import Longs

# A phone's position in its word, in the order of Sphinx's letters for them.
INSIDE, FIRST, LAST, ALONE = range(4)
_POSITION_LETTERS = "ibes"
_BINARY_SIGNATURE = b"BMDF"
_BINARY_COUNT_FIELDS = 10
_TREE_NODE_BYTES = 8
_BINARY_ROW = np.dtype([("sequence", "<i4"), ("transitions", "<i4"), ("context", "u1", 4)])
# In a text definition, these come before a row's senones: three phones, a position, a kind and a transition matrix.
_TEXT_FIELDS_BEFORE_SENONES = 6


class Triphones:
    """A model's definition, `mdef`, binary or text. The file is trusted: PocketSphinx has loaded it.

    `senones` has a row for each phone without context, and then for each triphone. `centres` has each row's phone.
    """

    def __init__(self, model: Path) -> None:
        self.phones = {phone: index for index, phone in enumerate(read_phones(model))}
        definition = read_bytes(model / "mdef")
        is_binary = definition.startswith(_BINARY_SIGNATURE)
        contexts, self.senones = _parse_binary(definition) if is_binary else _parse_text(definition, self.phones)
        phone_count = len(self.phones)
        self.centres = np.concatenate((np.arange(phone_count), contexts[phone_count:, 1]))
        keys = zip(*contexts[phone_count:].T.tolist(), strict=True)
        self._rows = {key: row for row, key in enumerate(keys, phone_count)}
        self._found: dict[tuple[int, int, int, int], tuple[int, ...]] = {}

    def senones_of(self, position: int, phone: int, left: int, right: int) -> tuple[int, ...]:
        """A triphone's senones. One that the model lacks is taken from another position, or else without context."""
        key = (position, phone, left, right)
        if key not in self._found:
            rows = (self._rows.get((other, phone, left, right)) for other in (position, INSIDE, FIRST, LAST, ALONE))
            self._found[key] = tuple(self.senones[next(filter(None, rows), phone)].tolist())
        return self._found[key]


def _parse_binary(definition: bytes) -> tuple[Longs, Longs]:
    """Return each row's position, phone, left and right phone, and its senones."""
    names_offset = parse_binary_header(definition).names_offset
    counts = np.frombuffer(definition, "<i4", _BINARY_COUNT_FIELDS, names_offset - 4 * _BINARY_COUNT_FIELDS)
    phone_count, row_count, state_count, _, _, _, sequence_count, _, tree_nodes, _ = counts.tolist()
    names_bytes = sum(len(name) + 1 for name in definition[names_offset:].split(b"\0", phone_count)[:-1])
    rows_offset = names_offset + names_bytes + -names_bytes % 4 + tree_nodes * _TREE_NODE_BYTES
    rows = np.frombuffer(definition, _BINARY_ROW, row_count, rows_offset)
    # The senone sequences follow the rows, after a count of four bytes.
    sequences = np.frombuffer(definition, "<u2", sequence_count * state_count, rows_offset + rows.nbytes + 4)
    return rows["context"].astype(np.int64), sequences.reshape(-1, state_count)[rows["sequence"]].astype(np.int64)


def _parse_text(definition: bytes, phones: dict[str, int]) -> tuple[Longs, Longs]:
    contexts = []
    senones = []
    for line in definition.decode(errors="replace").splitlines():
        fields = line.split()
        if len(fields) > _TEXT_FIELDS_BEFORE_SENONES and not fields[0].startswith("#"):
            contexts.append([_POSITION_LETTERS.find(fields[3]), *(phones.get(name, -1) for name in fields[:3])])
            senones.append(list(map(int, fields[_TEXT_FIELDS_BEFORE_SENONES:-1])))
    return np.array(contexts, np.int64), np.array(senones, np.int64)
