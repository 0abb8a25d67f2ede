"""A CTC first pass over one recording: scores in, chunk by chunk, and a lattice out."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relisten.common.errors import InputError
from relisten.decoder.ctc import kernel
from relisten.decoder.ctc.graph import build_graph
from relisten.decoder.ctc.kernel import ARCS, FIRST, FRAMES, LAST, NODE, NODES, ORIGIN, SPELLING, TARGET, TOKENS
from relisten.decoder.ctc.labels import Labels
from relisten.decoder.lattice import PAUSE, Lattice
from relisten.decoder.transcript import Word
from relisten.decoder.weights import Weights
from relisten.lm.arrays import Floats, Ints, Longs
from relisten.lm.corpus import UNKNOWN
from relisten.lm.hashed import HashedTable

BEAM, MOST_BEAM, FRAME_SHIFT = 100, 10_000, 0.02
# The log probability of each letter of an unknown word, and the margins of `kernel.Settings`. Chosen on dev.
LETTER, MARGIN, LABEL_MARGIN = -1.5, 14.0, 8.0
# So many frames without a letter, before or after a word, are a pause.
_PAUSE_FRAMES = 8


class Vocabulary:
    """A table's words as some labels can spell them. It takes a while to make, and serves any number of searches."""

    def __init__(self, table: HashedTable, labels: Labels) -> None:
        self.table, self.labels = table, labels
        self.graph, self.alphabet = build_graph(table, labels)


class Search:
    def __init__(
        self,
        vocabulary: Vocabulary,
        weights: Weights,
        beam: int = BEAM,
        frame_shift: float = FRAME_SHIFT,
        margins: tuple[float, float] = (MARGIN, LABEL_MARGIN),
    ) -> None:
        self._vocabulary, self._graph, self._shift = vocabulary, vocabulary.graph, frame_shift
        scales = map(float, (weights.language, weights.word, weights.unknown))
        self._settings = kernel.Settings(*scales, LETTER, beam, *margins)  # type: ignore[call-arg, arg-type]
        start, room = vocabulary.table.start(), 2 * beam * kernel.MOST_LABELS
        self._trellis = trellis = kernel.Trellis(
            np.array([1, 1, 0, 0, 0]),
            np.zeros((beam, 6), np.int32),
            np.zeros(beam),
            np.empty((room, 3), np.int64),
            np.empty(room),
            np.empty((room, len(start)), np.int32),
            np.empty((room, 6), np.int32),
            np.empty(room),
            np.empty((room, 2), np.int32),
        )
        trellis.tokens[0, kernel.LABEL], trellis.states[0], trellis.totals[0] = self._graph.blank, start, 0
        trellis.nodes[0] = 0, kernel.state_hash(start), -1

    @property
    def seconds(self) -> float:
        return round(int(self._trellis.sizes[FRAMES]) * self._shift, 3)

    def feed(self, logp: Floats) -> None:
        """Frames by labels, from `log_probabilities`."""
        if logp.shape[1] != len(self._graph.opens):
            raise InputError("the chunks of CTC scores differ in their columns; give each as frames by labels")
        table = self._vocabulary.table
        while (done := kernel.advance(self._graph, *table.arrays, self._settings, self._trellis, logp)) < len(logp):
            if done < 0:
                raise table.damaged()
            grown: list[Any] = [np.concatenate((rows, np.empty_like(rows))) for rows in self._trellis[3:]]
            self._trellis, logp = kernel.Trellis(*self._trellis[:3], *grown), logp[done:]

    def words(self) -> tuple[Word, ...]:
        """The best so far. The last may be only the start of a word."""
        trellis = self._trellis
        tokens = trellis.tokens[: trellis.sizes[TOKENS]]
        ahead = np.maximum(self._graph.ahead[tokens[:, NODE]], self._graph.unknown + self._settings.unknown)
        rows = [tokens[np.argmax(trellis.scores[: len(tokens)] + self._settings.language * ahead)]]
        while rows[-1][ORIGIN]:
            rows.append(trellis.arcs[trellis.nodes[rows[-1][ORIGIN], 2]])
        return tuple(
            Word(
                self._text(row[NODE], row[SPELLING]),
                *(round(int(n) * self._shift, 3) for n in (row[FIRST], row[LAST] + 1)),
            )
            for row in reversed(rows)
            if row[NODE]
        )

    def lattice(self) -> Lattice:
        """Its acoustic scores include those of the letters of unknown words."""
        trellis, graph = self._trellis, self._graph
        tokens, end = trellis.tokens[: trellis.sizes[TOKENS]].copy(), int(trellis.sizes[NODES])
        tokens[:, TARGET] = end
        spelled = graph.depth[tokens[:, NODE]] * (graph.word[tokens[:, NODE]] == UNKNOWN)
        last = (
            trellis.scores[: len(tokens)]
            + self._settings.language * LETTER * spelled
            - trellis.totals[tokens[:, ORIGIN]]
        )
        arcs = np.concatenate((trellis.arcs[: trellis.sizes[ARCS]], tokens))
        alive = kernel.leading_to(arcs, end)
        arcs, acoustic = arcs[alive], np.concatenate((trellis.acoustic[: trellis.sizes[ARCS]], last))[alive]
        escaped = arcs[:, NODE] == len(graph.word) - 1
        keys, first, word = np.unique(np.where(escaped, ~arcs[:, SPELLING], arcs[:, NODE]), True, True)
        names = [self._text(node, spelling) for node, spelling in arcs[first][:, (NODE, SPELLING)].tolist()]
        word[keys[word] == 0] = PAUSE
        frames = np.append(trellis.nodes[:end, 0], trellis.sizes[FRAMES])
        return self._with_pauses(names, frames, arcs, word.astype(np.int64), acoustic)

    def _with_pauses(self, names: list[str], frames: Ints, arcs: Ints, word: Longs, acoustic: ArrayLike) -> Lattice:
        source, target, end = arcs[:, ORIGIN].astype(np.int64), arcs[:, TARGET].astype(np.int64), len(frames) - 1
        early = np.flatnonzero((arcs[:, FIRST] - frames[source] > _PAUSE_FRAMES) & (word != PAUSE))
        late = np.flatnonzero((frames[target] - arcs[:, LAST] > _PAUSE_FRAMES) & (word != PAUSE))
        starts, ends = np.split(len(frames) + np.arange(len(early) + len(late)), [len(early)])
        sources, targets = np.concatenate((source, source[early], ends)), np.concatenate((target, starts, target[late]))
        sources[early], targets[late] = starts, ends
        return Lattice.from_arcs(
            names,
            np.concatenate((frames, arcs[early, FIRST], arcs[late, LAST] + 1)) * self._shift,
            source=sources,
            target=targets,
            word=np.append(word, np.full(len(sources) - len(word), PAUSE)),
            acoustic=np.append(acoustic, np.zeros(len(sources) - len(word))),
            start=0,
            end=end,
        )

    def _text(self, node: int, spelling: int) -> str:
        graph, parts = self._graph, []
        if (word := graph.word[node]) != UNKNOWN:
            return self._vocabulary.table.words[int(word)]
        if node == len(graph.word) - 1:
            while spelling >= 0:
                spelling, label = self._trellis.spellings[spelling].tolist()
                parts.append(self._vocabulary.labels.letters[label])
            node = ~spelling
        while node:
            parts.append(self._vocabulary.alphabet[graph.letter[node]])
            node = graph.parent[node]
        return "".join(reversed(parts))
