"""Scores commands with a CTC network, against its own best labels."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

from relisten.acoustic.audio import Samples
from relisten.common.errors import InputError
from relisten.decoder.first_pass.ctc.labels import Labels, is_letter
from relisten.decoder.grammar.automaton import START, Grammar
from relisten.decoder.grammar.calibration import Calibration
from relisten.decoder.grammar.graph import JUNCTION, GraphBuilder, SearchGraph
from relisten.decoder.grammar.scorer import CommandScorer, FrameScores, Scores
from relisten.lexicon.pronunciation.dictionary import without_accents

# Fitted on dev by `relisten recipe commands --part dev --engine wav2vec2-base-960h`.
CTC_CALIBRATION = Calibration(weights=(-4.07, -0.58, -6.35, -0.14, 0.34, 1.47, 1.09), intercept=0.31, threshold=0.3)


class CtcCommandScorer(CommandScorer):
    """`log_probabilities` gives frames x labels for samples, and `label_names` names those labels."""

    tolerance = 1.0
    calibration = CTC_CALIBRATION

    def __init__(
        self, log_probabilities: Callable[[Samples], Scores], label_names: Sequence[str], frame_s: float
    ) -> None:
        self.frame_s = frame_s
        self._log_probabilities = log_probabilities
        labels = Labels.of(label_names, len(label_names))
        self._blank = labels.blank
        self._pieces: dict[tuple[str, bool], int] = {}
        self._silent_columns = []
        for column, (letters, opens) in enumerate(zip(labels.letters, labels.opens, strict=True)):
            if letters:
                self._pieces.setdefault((letters, opens), column)
            else:
                self._silent_columns.append(column)

    def graph(self, grammar: Grammar) -> SearchGraph:
        """Words meet in a pause, which takes the blank and the word delimiter, or if they are pieces also directly."""
        builder = GraphBuilder(grammar, self.frame_s)
        sources = dict.fromkeys(arc.source for arc in grammar.arcs)
        pauses = {state: builder.before_command if state == START else builder.add_inner_pause() for state in sources}
        junctions = {state: builder.add_state(JUNCTION) for state in sources}
        spelling = cache(lambda word: self._spell(word, grammar))
        for index, arc in enumerate(grammar.arcs):
            first, last = self._add_word(builder, spelling(arc.word), index)
            builder.link(pauses[arc.source], first, arc.weight)
            builder.link(junctions[arc.source], first, arc.weight)
            if arc.target in pauses:
                builder.link(last, pauses[arc.target])
                builder.link(last, junctions[arc.target])
            if arc.target in grammar.finals:
                builder.link(last, builder.after_command, grammar.finals[arc.target])
        return builder.finish()

    def score(self, samples: Samples) -> FrameScores | None:
        labels = self._log_probabilities(samples)
        if not len(labels):
            return None
        free = labels.max(axis=1)
        pause = labels[:, self._silent_columns].max(axis=1)
        return FrameScores.of(labels, pause=pause, free=free, tolerance=self.tolerance)

    def _add_word(self, builder: GraphBuilder, columns: list[int], arc: int) -> tuple[int, int]:
        """Add a word's labels with blanks between them, which only a repeated label needs. Returns its ends."""
        first = builder.add_state(columns[0], arc)
        builder.begin_word(first)
        last = first
        for previous, column in pairwise(columns):
            _, state = builder.add_chain([self._blank, column], arc, after=[last])
            if column != previous:
                builder.link(last, state)
            last = state
        return first, last

    def _spell(self, word: str, grammar: Grammar) -> list[int]:
        """A word's labels. Accents, and then apostrophes and hyphens, are dropped if the network has none."""
        letters = "".join(filter(is_letter, word))
        plain = without_accents(letters)
        for spelling in (letters, plain, plain.replace("'", "").replace("-", "")):
            columns = self._longest_pieces(spelling)
            if columns:
                return columns
        place = grammar.places.get(word, grammar.name)
        raise InputError(f"{place}: this engine has no letters for {word!r}; spell it as it sounds")

    def _longest_pieces(self, letters: str) -> list[int]:
        """Cover the letters from the left with the longest labels that fit. Gives none if that fails."""
        columns: list[int] = []
        while letters:
            kinds = (False,) if columns else (True, False)
            pieces = ((letters[:length], opens) for opens in kinds for length in range(len(letters), 0, -1))
            piece = next((piece for piece in pieces if piece in self._pieces), None)
            if piece is None:
                return []
            columns.append(self._pieces[piece])
            letters = letters.removeprefix(piece[0])
        return columns
