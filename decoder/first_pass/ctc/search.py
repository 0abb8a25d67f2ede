"""A CTC first pass over one recording: scores in, chunk by chunk, and a lattice or its best words out."""

from typing import Any

import numpy as np

from relisten.common.errors import InputError
from relisten.decoder.first_pass.ctc.graph import build_graph
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.decoder.first_pass.ctc.trellis import (
    ARCS,
    FIRST,
    FRAMES,
    LABEL,
    LAST,
    MOST_LABELS,
    NODE,
    NODES,
    ORIGIN,
    SPELLING,
    TARGET,
    TOKENS,
    Settings,
    Trellis,
    advance,
    best_arcs,
    leading_to,
    state_hash,
)
from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.decoder.lattice.posteriors import forward_backward
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Word
from relisten.decoder.second_pass.decision import path_scale
from relisten.lm.arrays import Doubles, Floats, Ints, Longs
from relisten.lm.ngram.corpus import END, UNKNOWN
from relisten.lm.table.hashed import HashedTable

BEAM = 100
MOST_BEAM = 10_000
FRAME_SHIFT = 0.02
# The log probability of each letter of an unknown word, and the two margins of `Settings`. Chosen on dev.
LETTER = -1.5
MARGINS = (14.0, 8.0)
# So many frames without a letter, before or after a word, are a pause.
_PAUSE_FRAMES = 8


class Vocabulary:
    """A table's words as some labels can spell them. It takes a while to make, and serves any number of searches."""

    def __init__(self, table: HashedTable, labels: Labels) -> None:
        self.table = table
        self.labels = labels
        self.graph, self.alphabet = build_graph(table, labels)


class Search:
    def __init__(
        self,
        vocabulary: Vocabulary,
        weights: Weights,
        beam: int = BEAM,
        frame_shift: float = FRAME_SHIFT,
        margins: tuple[float, float] = MARGINS,
    ) -> None:
        self._vocabulary = vocabulary
        self._graph = vocabulary.graph
        self._weights = weights
        self._shift = frame_shift
        language, word, unknown = map(float, (weights.language, weights.word, weights.unknown))
        self._settings = Settings(language, word, unknown, LETTER, beam, *margins)
        self._guessed: tuple[Longs, tuple[Word, ...]] = np.empty(0, np.int64), ()
        start = vocabulary.table.start()
        room = beam * MOST_LABELS + 1000
        self._trellis = trellis = Trellis(
            np.array([1, 1, 0, 0, 0]),
            np.zeros((beam, 6), np.int32),
            np.zeros(beam),
            np.empty((room, 3), np.int64),
            np.empty(room),
            np.empty((room, len(start)), np.int32),
            np.empty((room, 6), np.int32),
            np.empty((room, 2)),
            np.empty((room, 2), np.int32),
        )
        trellis.tokens[0, LABEL] = self._graph.blank
        trellis.states[0] = start
        trellis.totals[0] = 0
        trellis.nodes[0] = 0, state_hash(start), -1

    @property
    def seconds(self) -> float:
        return round(int(self._trellis.sizes[FRAMES]) * self._shift, 3)

    def feed(self, logp: Floats) -> None:
        """Frames by labels, from `log_probabilities`."""
        if logp.shape[1] != len(self._graph.opens):
            raise InputError("the chunks of CTC scores differ in their columns; give each as frames by labels")
        table = self._vocabulary.table
        while (done := advance(self._graph, *table.arrays, self._settings, self._trellis, logp)) < len(logp):
            if done < 0:
                raise table.damaged()
            grown: list[Any] = [np.concatenate((rows, np.empty_like(rows))) for rows in self._trellis[3:]]
            self._trellis = Trellis(*self._trellis[:3], *grown)
            logp = logp[done:]

    def guess(self) -> tuple[Word, ...]:
        """The best words so far. The last may be only the start of one."""
        trellis = self._trellis
        graph = self._graph
        tokens = trellis.tokens[: trellis.sizes[TOKENS]]
        ahead = np.maximum(graph.ahead[tokens[:, NODE]], graph.unknown + self._settings.unknown)
        best = tokens[np.argmax(trellis.scores[: len(tokens)] + self._settings.language * ahead)]
        path = best_arcs(trellis.nodes, trellis.arcs, best[ORIGIN])
        (before, words) = self._guessed
        same = np.count_nonzero(path[: len(before)] == before[: len(path)])  # paths that part never meet again
        words = words[:same] + self._words(trellis.arcs[path[same:]], np.ones(len(path) - same))
        self._guessed = path, words
        return words + self._words(best[None], np.ones(1))

    def words(self) -> tuple[Word, ...]:
        """The best path if the scores end here. A confidence is the posterior of the word at its first frame."""
        trellis = self._trellis
        (arcs, scores) = self._closed()
        first = trellis.sizes[ARCS]
        end = int(trellis.sizes[NODES])
        last = first + np.argmax(trellis.totals[arcs[first:, ORIGIN]] + scores[first:, 1])
        path = np.append(best_arcs(trellis.nodes, arcs, arcs[last, ORIGIN]), last)
        scaled = scores[:, 1] * path_scale(self._weights)
        posteriors = forward_backward(arcs[:, ORIGIN].copy(), arcs[:, TARGET].copy(), scaled, end + 1)
        same = np.unique(arcs[:, FIRST].astype(np.int64) << 32 | arcs[:, NODE], return_inverse=True)[1]
        return self._words(arcs[path], np.bincount(same, posteriors)[same[path]].astype(np.float64))

    def lattice(self) -> Lattice:
        """Its acoustic scores include those of the letters of unknown words."""
        (arcs, scores) = self._closed()
        end = int(self._trellis.sizes[NODES])
        alive = leading_to(arcs, end)
        arcs = arcs[alive]
        acoustic = scores[alive, 0]
        escaped = arcs[:, NODE] == len(self._graph.word) - 1
        keys, first, word = np.unique(np.where(escaped, ~arcs[:, SPELLING], arcs[:, NODE]), True, True)
        names = [self._text(node, spelling) for node, spelling in arcs[first][:, (NODE, SPELLING)].tolist()]
        word[keys[word] == 0] = PAUSE
        frames = np.append(self._trellis.nodes[:end, 0], self._trellis.sizes[FRAMES])
        return self._with_pauses(names, frames, arcs, word.astype(np.int64), acoustic)

    def _closed(self) -> tuple[Ints, Doubles]:
        """The arcs and their scores, and after them one for each token, which ends the sentence at one more node."""
        trellis = self._trellis
        weights = self._weights
        table = self._vocabulary.table
        tokens = trellis.tokens[: trellis.sizes[TOKENS]].copy()
        tokens[:, TARGET], nodes, origins = trellis.sizes[NODES], tokens[:, NODE], tokens[:, ORIGIN]
        words = self._graph.word[nodes]
        states = trellis.states[origins]
        logp, after = table.score(states, words)
        closing = table.score(np.where(nodes[:, None] > 0, after, states), np.full(len(words), END, np.int32))[0]
        spelled = weights.language * LETTER * self._graph.depth[nodes] * (words == UNKNOWN)
        acoustic = trellis.scores[: len(tokens)] + spelled - trellis.totals[origins]
        last = (nodes > 0) * (weights.language * (logp + weights.unknown * (words == UNKNOWN)) + weights.word)
        scores = np.column_stack((acoustic, acoustic + last + weights.language * closing))
        count = trellis.sizes[ARCS]
        return np.concatenate((trellis.arcs[:count], tokens)), np.concatenate((trellis.arc_scores[:count], scores))

    def _words(self, arcs: Ints, confidences: Doubles) -> tuple[Word, ...]:
        spoken = arcs[:, NODE] > 0
        arcs = arcs[spoken]
        confidences = confidences[spoken].clip(0, 1).round(3)
        starts, ends = (np.stack((arcs[:, FIRST], arcs[:, LAST] + 1)) * self._shift).round(3).tolist()
        texts = map(self._text, arcs[:, NODE].tolist(), arcs[:, SPELLING].tolist())
        return tuple(map(Word, texts, starts, ends, confidences.tolist()))

    def _with_pauses(self, names: list[str], frames: Ints, arcs: Ints, word: Longs, acoustic: Doubles) -> Lattice:
        source = arcs[:, ORIGIN].astype(np.int64)
        target = arcs[:, TARGET].astype(np.int64)
        end = len(frames) - 1
        early = np.flatnonzero((arcs[:, FIRST] - frames[source] > _PAUSE_FRAMES) & (word != PAUSE))
        late = np.flatnonzero((frames[target] - arcs[:, LAST] > _PAUSE_FRAMES) & (word != PAUSE))
        starts, ends = np.split(len(frames) + np.arange(len(early) + len(late)), [len(early)])
        sources = np.concatenate((source, source[early], ends))
        targets = np.concatenate((target, starts, target[late]))
        sources[early] = starts
        targets[late] = ends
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
        graph = self._graph
        parts = []
        if (word := int(graph.word[node])) != UNKNOWN:
            return self._vocabulary.table.words[word]
        if node == len(graph.word) - 1:
            while spelling >= 0:
                spelling, label = self._trellis.spellings[spelling].tolist()
                parts.append(self._vocabulary.labels.letters[label])
            node = ~spelling
        while node:
            parts.append(self._vocabulary.alphabet[graph.letter[node]])
            node = graph.parent[node]
        return "".join(reversed(parts)).encode(errors="surrogateescape").decode(errors="replace")
