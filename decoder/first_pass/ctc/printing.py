"""From the words that the search found to those that are printed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from relisten.decoder.first_pass.ctc.greedy import GreedyWords
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.decoder.first_pass.ctc.written_forms import WrittenForms, label_texts
from relisten.decoder.output.transcript import Hypothesis, Word
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.arrays import Longs
from relisten.lm.transforms.phrase_gains import PhraseFinder


class Printer:
    """Gives words the network's spaces, signs, capitals and punctuation, and puts terms for what they sound like."""

    def __init__(self, label_names: Sequence[str], labels: Labels, frame_s: float, terms: Sequence[Term]) -> None:
        self._labels = labels
        self._label_texts = label_texts(label_names, labels)
        self._frame_s = frame_s
        self._term_by_sound = {
            term.sounds_like: term.heard_as[0]
            for term in terms
            if term.sounds_like and term.heard_as and term.weight > 0
        }
        self._sound_finder = PhraseFinder(self._term_by_sound)

    def printed(
        self, hypotheses: Sequence[Hypothesis], best_labels: Longs, is_known: Callable[[str], bool]
    ) -> list[Hypothesis]:
        """The hypotheses of one utterance, given each frame's best label. Any that print alike are merged."""
        greedy = GreedyWords(best_labels, self._labels, self._frame_s, is_known)
        written = WrittenForms(best_labels, self._label_texts, self._frame_s) if self._label_texts else None
        by_text: dict[str, Hypothesis] = {}
        for hypothesis in hypotheses:
            words = self._with_terms(greedy.restore(hypothesis.words))
            printed = replace(hypothesis, words=written.apply(words) if written else words)
            by_text.setdefault(printed.text, printed)
        return list(by_text.values())

    def _with_terms(self, words: tuple[Word, ...]) -> tuple[Word, ...]:
        replaced: list[Word] = []
        done = 0
        for first, sound in self._sound_finder.find(word.text for word in words):
            if first >= done:
                parts = words[first : first + len(sound)]
                confidence = min(part.confidence for part in parts)
                replaced += words[done:first]
                replaced.append(Word(self._term_by_sound[sound], parts[0].start, parts[-1].end, confidence))
                done = first + len(sound)
        return (*replaced, *words[done:])
