"""A CTC first pass over one recording: the network's scores in, chunk by chunk, and a lattice or its best words out."""

import numpy as np

from relisten.common.errors import InputError
from relisten.decoder.first_pass.ctc.beam_search import DAMAGED_LM, Settings, advance, state_hash
from relisten.decoder.first_pass.ctc.graph import ROOT
from relisten.decoder.first_pass.ctc.greedy import GreedyWords
from relisten.decoder.first_pass.ctc.trellis import (
    ARC_COUNT,
    FRAME_COUNT,
    NODE_COUNT,
    TOKEN_COUNT,
    Records,
    arcs_reaching,
    best_path_to,
    resize,
    start_trellis,
)
from relisten.decoder.first_pass.ctc.vocabulary import CtcVocabulary
from relisten.decoder.first_pass.ctc.workspace import ANSWERED, ASKED, MAX_ACTIVE_LABELS, new_queries, new_workspace
from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.decoder.lattice.posteriors import forward_backward
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Word
from relisten.decoder.second_pass.decision import path_scale
from relisten.lm.arrays import Doubles, Floats, Longs
from relisten.lm.ngram.corpus import END, UNKNOWN

# How many tokens survive a frame: by default, and at most.
BEAM = 100
MAX_BEAM = 10_000
# The default length of a frame, in seconds.
FRAME_SHIFT_S = 0.02
# The log probability of each letter of an OOV word; and the token margin and label margin of `Settings`. Chosen on dev.
OOV_LETTER_LOGP = -1.5
MARGINS = (14.0, 8.0)
# More frames than this without a letter, before or after a word, are a pause.
_PAUSE_FRAMES = 8
# A new trellis has room for the most that one frame can add, and so many rows more.
_SPARE_ROWS = 1000


class CtcSearch:
    """The beam search of one recording. `feed` it frames, and ask for a result after any of them.

    `beam` is the number of tokens that survive a frame, and `frame_shift` is in seconds.
    """

    def __init__(
        self,
        vocabulary: CtcVocabulary,
        weights: Weights,
        beam: int = BEAM,
        frame_shift: float = FRAME_SHIFT_S,
        margins: tuple[float, float] = MARGINS,
    ) -> None:
        self._vocabulary = vocabulary
        self._graph = vocabulary.graph
        self._weights = weights
        self._frame_shift_s = frame_shift
        token_margin, label_margin = margins
        self._settings = Settings(
            lm_weight=float(weights.language),
            word_bonus=float(weights.word),
            oov_word_logp=float(weights.unknown),
            oov_letter_logp=0.0 if vocabulary.is_open else OOV_LETTER_LOGP,
            max_tokens=beam,
            token_margin=token_margin,
            label_margin=label_margin,
            asks_caller=vocabulary.model is not vocabulary.table,
            tells_oov_words_apart=vocabulary.is_open,
        )
        start_state = vocabulary.model.start()
        self._trellis = start_trellis(
            start_state=start_state,
            start_hash=state_hash(start_state),
            blank=self._graph.blank,
            max_tokens=beam,
            capacity=beam * MAX_ACTIVE_LABELS + _SPARE_ROWS,
        )
        self._queries = new_queries(max_tokens=beam, state_width=len(start_state))
        self._workspace = new_workspace(max_tokens=beam, label_count=len(self._graph.starts_word))
        # The arcs and the finished words of the last partial result, so that the next need not spell them again.
        self._partial_path: Longs = np.empty(0, np.int64)
        self._partial_words: tuple[Word, ...] = ()
        # The best label of each frame, chunk by chunk.
        self._best_labels: list[Longs] = [np.empty(0, np.int64)]

    @property
    def seconds(self) -> float:
        """The length of the frames so far."""
        return round(int(self._trellis.counts[FRAME_COUNT]) * self._frame_shift_s, 3)

    def restarted(self) -> "CtcSearch":
        """Return a search with the same settings, before its first frame."""
        settings = self._settings
        margins = (settings.token_margin, settings.label_margin)
        return CtcSearch(self._vocabulary, self._weights, settings.max_tokens, self._frame_shift_s, margins)

    def feed(self, logp: Floats) -> None:
        """Search some more frames. `logp` is frames by labels, from `log_probabilities`."""
        if logp.shape[1] != len(self._graph.starts_word):
            raise InputError("the chunks of CTC scores differ in their columns; give each as frames by labels")
        self._best_labels.append(logp.argmax(axis=1))
        table = self._vocabulary.table
        while True:
            done = advance(
                self._graph, table.arrays, self._settings, self._trellis, self._queries, self._workspace, logp
            )
            if done == DAMAGED_LM:
                raise table.damaged()
            if done == len(logp):
                return
            if self._queries.stage[0] == ASKED:
                self._answer_queries()
            else:
                self._trellis = self._trellis.with_double_capacity()
            logp = logp[done:]

    def guess(self) -> tuple[Word, ...]:
        """Return the partial result: the best words so far, of which the last may be only the start of one."""
        trellis = self._trellis
        tokens = trellis.live_tokens()
        oov_logp = self._graph.oov_logp + self._settings.oov_word_logp
        look_ahead = np.maximum(self._graph.look_ahead[tokens["tree_node"]], oov_logp)
        best = np.argmax(tokens["score"] + self._settings.lm_weight * look_ahead)
        path = best_path_to(trellis.nodes, trellis.arcs, tokens["source"][best])
        # Best paths that part never meet again, so the arcs that two have in common are a prefix.
        unchanged = np.count_nonzero(path[: len(self._partial_path)] == self._partial_path[: len(path)])
        new_words = self._timed_words(trellis.arcs[path[unchanged:]], np.ones(len(path) - unchanged))
        self._partial_path = path
        self._partial_words = self._partial_words[:unchanged] + new_words
        return self._partial_words + self._timed_words(tokens[best : best + 1], np.ones(1))

    def words(self) -> tuple[Word, ...]:
        """Return the best path if the recording ends here.

        A word's confidence is the total posterior of the arcs with the same word and the same first frame.
        """
        trellis = self._trellis
        arcs = self._arcs_to_sentence_end()
        first_final = trellis.counts[ARC_COUNT]
        final_arcs = arcs[first_final:]
        last_arc = first_final + np.argmax(trellis.nodes["score"][final_arcs["source"]] + final_arcs["total"])
        path = np.append(best_path_to(trellis.nodes, arcs, arcs["source"][last_arc]), last_arc)
        scaled_scores = arcs["total"] * path_scale(self._weights)
        node_count = int(trellis.counts[NODE_COUNT]) + 1
        posteriors = forward_backward(arcs["source"].copy(), arcs["target"].copy(), scaled_scores, node_count)
        frame_and_word = arcs["first_frame"].astype(np.int64) << 32 | arcs["tree_node"]
        _, group = np.unique(frame_and_word, return_inverse=True)
        confidences = np.bincount(group, posteriors)[group[path]].astype(np.float64)
        return self._timed_words(arcs[path], confidences)

    def greedy_words(self) -> GreedyWords:
        """Return the words of the frames' best labels, with which those of a result can be restored."""
        vocabulary = self._vocabulary
        return GreedyWords(np.concatenate(self._best_labels), vocabulary.labels, self._frame_shift_s, vocabulary.has)

    def lattice(self, *, with_lm_scores: bool = False) -> Lattice:
        """Return the lattice if the recording ends here. Its acoustic scores include the penalties for OOV letters.

        `with_lm_scores`, its paths add up as they did in the search. Otherwise its language scores are zero.
        """
        trellis = self._trellis
        arcs = self._arcs_to_sentence_end()
        end_node = int(trellis.counts[NODE_COUNT])
        arcs = arcs[arcs_reaching(arcs, end_node)]
        # A word's key is its tree node, or for an OOV word the complement of its spelling, which is negative.
        arc_keys = np.where(arcs["tree_node"] == self._graph.oov_node, ~arcs["spelling"], arcs["tree_node"])
        _, first_arcs, word_ids = np.unique(arc_keys, return_index=True, return_inverse=True)
        word_ids[arc_keys == ROOT] = PAUSE
        lm_scores = np.zeros(len(arcs))
        if with_lm_scores and self._weights.language:
            bonuses = np.where(word_ids == PAUSE, 0.0, self._weights.word)
            lm_scores = (arcs["total"] - arcs["acoustic"] - bonuses) / self._weights.language
        return _lattice_with_pauses(
            words=self._texts(arcs[first_arcs]),
            node_frames=np.append(trellis.nodes["frame"][:end_node], trellis.counts[FRAME_COUNT]),
            arcs=arcs,
            word_ids=word_ids.astype(np.int64),
            lm_scores=lm_scores,
            frame_shift_s=self._frame_shift_s,
        )

    def _answer_queries(self) -> None:
        queries = self._queries
        rows = slice(self._trellis.counts[TOKEN_COUNT])
        logp, next_states = self._vocabulary.model.score(queries.states[rows], queries.words[rows])
        queries.logp[rows] = logp
        queries.next_states[rows] = next_states
        queries.stage[0] = ANSWERED

    def _arcs_to_sentence_end(self) -> Records:
        """Return the arcs so far, and after them one for each token, which ends the sentence at one more node."""
        trellis = self._trellis
        tokens = trellis.live_tokens()
        arc_count = trellis.counts[ARC_COUNT]
        arcs = resize(trellis.arcs[:arc_count], arc_count + len(tokens))
        final_arcs = arcs[arc_count:]
        for field in ("source", "tree_node", "first_frame", "last_frame", "spelling"):
            final_arcs[field] = tokens[field]
        final_arcs["target"] = trellis.counts[NODE_COUNT]
        final_arcs["acoustic"], final_arcs["total"] = self._final_scores(tokens)
        return arcs

    def _final_scores(self, tokens: Records) -> tuple[Doubles, Doubles]:
        """Return the acoustic and the total score of the arc that ends each token's word, and then the sentence."""
        weights = self._weights
        model = self._vocabulary.model
        words = self._graph.word[tokens["tree_node"]]
        has_word = tokens["tree_node"] != ROOT
        is_oov = words == UNKNOWN
        states = self._trellis.states[tokens["source"]]
        word_logp, states_after_word = model.score(states, words)
        last_states = np.where(has_word[:, None], states_after_word, states)
        end_logp, _ = model.score(last_states, np.full(len(words), END, np.int32))
        letter_penalties = np.where(
            is_oov, weights.language * self._settings.oov_letter_logp * self._graph.depth[tokens["tree_node"]], 0.0
        )
        acoustic = tokens["score"] + letter_penalties - self._trellis.nodes["score"][tokens["source"]]
        word_scores = weights.language * (word_logp + np.where(is_oov, weights.unknown, 0.0)) + weights.word
        return acoustic, acoustic + np.where(has_word, word_scores, 0.0) + weights.language * end_logp

    def _timed_words(self, records: Records, confidences: Doubles) -> tuple[Word, ...]:
        """Return the words of some arcs or tokens. Those with no letters are left out."""
        has_word = records["tree_node"] != ROOT
        records = records[has_word]
        starts_s = (records["first_frame"] * self._frame_shift_s).round(3).tolist()
        ends_s = ((records["last_frame"] + 1) * self._frame_shift_s).round(3).tolist()
        rounded_confidences = confidences[has_word].clip(0, 1).round(3).tolist()
        return tuple(map(Word, self._texts(records), starts_s, ends_s, rounded_confidences))

    def _texts(self, records: Records) -> list[str]:
        return list(map(self._spell, records["tree_node"].tolist(), records["spelling"].tolist()))

    def _spell(self, tree_node: int, spelling: int) -> str:
        """Return the text of an arc or a token: the LM's word, or else its letters, which are gathered backwards."""
        graph = self._graph
        word = int(graph.word[tree_node])
        if UNKNOWN < word < len(self._vocabulary.table.words):
            return self._vocabulary.text_of(word)
        parts = []
        if tree_node == graph.oov_node:
            while spelling >= 0:
                spelling, label, _ = self._trellis.spellings[spelling].item()
                parts.append(self._vocabulary.labels.letters[label])
            tree_node = ~spelling
        while tree_node != ROOT:
            parts.append(self._vocabulary.alphabet[graph.letter[tree_node]])
            tree_node = graph.parent[tree_node]
        # Labels that are single bytes were kept as surrogates, and now join up into letters.
        return "".join(reversed(parts)).encode(errors="surrogateescape").decode(errors="replace")


def _lattice_with_pauses(
    *, words: list[str], node_frames: Longs, arcs: Records, word_ids: Longs, lm_scores: Doubles, frame_shift_s: float
) -> Lattice:
    """Build the lattice of the search's arcs. A long gap before or after a word's letters becomes a pause arc."""
    source = arcs["source"].astype(np.int64)
    target = arcs["target"].astype(np.int64)
    is_word = word_ids != PAUSE
    after_pause = np.flatnonzero(is_word & (arcs["first_frame"] - node_frames[source] > _PAUSE_FRAMES))
    before_pause = np.flatnonzero(is_word & (node_frames[target] - arcs["last_frame"] > _PAUSE_FRAMES))
    pause_count = len(after_pause) + len(before_pause)
    word_start_nodes, word_end_nodes = np.split(len(node_frames) + np.arange(pause_count), [len(after_pause)])
    frames = np.concatenate((node_frames, arcs["first_frame"][after_pause], arcs["last_frame"][before_pause] + 1))
    all_sources = np.concatenate((source, source[after_pause], word_end_nodes))
    all_targets = np.concatenate((target, word_start_nodes, target[before_pause]))
    all_sources[after_pause] = word_start_nodes
    all_targets[before_pause] = word_end_nodes
    return Lattice.from_arcs(
        words,
        frames * frame_shift_s,
        source=all_sources,
        target=all_targets,
        word=np.append(word_ids, np.full(pause_count, PAUSE)),
        acoustic=np.append(arcs["acoustic"], np.zeros(pause_count)),
        language=np.append(lm_scores, np.zeros(pause_count)),
        start=0,
        end=len(node_frames) - 1,
    )
