"""The trials of the commands experiment: each plays one clip to one grammar, and keeps the candidates."""

import random
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from relisten.acoustic.audio import Samples, read_audio
from relisten.acoustic.sphinx.stock import SAMPLE_RATE
from relisten.common.progress import muted, track
from relisten.decoder.first_pass.sphinx.grammar import SphinxCommandScorer
from relisten.decoder.grammar.automaton import Grammar
from relisten.decoder.grammar.bursts import find_bursts
from relisten.decoder.grammar.graph import SearchGraph
from relisten.decoder.grammar.passage import Passage, group_bursts, score_bursts
from relisten.decoder.grammar.reading import read_grammar
from relisten.decoder.grammar.scorer import CommandScorer
from relisten.decoder.grammar.viterbi import best_path, forced_path
from relisten.decoder.output.transcript import Word
from relisten.recipes.commands.phrases import SHORTEST_S, Span, cut_out, random_spans, with_noise

SENTENCES = "Sentences"
_GRAMMAR_SIZES = (10, 100, 1000)
_NOISY_GRAMMAR_SIZE = 100
# About so many phrases are cut out, and at most so many from one sentence.
_SPAN_COUNT = 360
_MOST_SPANS_PER_SENTENCE = 3
_GRAMMARS_PER_SOUND = 4
_CHANGED_WORDS = 3
_CLIPS_PER_NOISY_CLIP = 3
_SPARE_SPANS_PER_SENTENCE = 20


class Trial(NamedTuple):
    """What was `said`, if it is a command of the grammar, and each candidate's text and evidence."""

    condition: str
    said: str
    candidates: list[tuple[str, Sequence[float]]]


class _Commands(NamedTuple):
    texts: frozenset[str]
    graph: SearchGraph


class Trials:
    """Makes the trials for some `sentences`, each given as its words by its audio file.

    PocketSphinx finds the times at which phrases are cut out, whichever `scorer` is on trial.
    """

    def __init__(self, sentences: dict[Path, list[str]], scorer: CommandScorer) -> None:
        self._sentences = sentences
        self._scorer = scorer
        self._aligner = scorer if isinstance(scorer, SphinxCommandScorer) else SphinxCommandScorer(None)
        self._chance = random.Random(0)
        spans_each = min(max(round(_SPAN_COUNT / len(sentences)), 1), _MOST_SPANS_PER_SENTENCE)
        self._spans = {file: random_spans(words, spans_each, self._chance) for file, words in sentences.items()}
        self._vocabulary = [word for words in sentences.values() for word in words]
        texts = [" ".join(words) for words in sentences.values()]
        self._halves = [self._commands(texts[::2]), self._commands(texts[1::2])]
        self._by_size = {size: self._short_grammars(size) for size in _GRAMMAR_SIZES}
        self._clip_count = 0

    def of_speech(self) -> Iterator[Trial]:
        """Play each sentence, and the phrases that are cut out of it."""
        for file in track(list(self._sentences), "Listening"):
            samples = np.concatenate(list(read_audio(file, SAMPLE_RATE)))
            words = self._sentences[file]
            passages = _passages(samples, self._scorer)
            for half in self._halves:
                yield _trial(SENTENCES, " ".join(words), passages, half)
            if len(words) >= 2 * _CHANGED_WORDS:
                first = self._chance.randrange(len(words) - _CHANGED_WORDS + 1)
                changed = list(words)
                changed[first : first + _CHANGED_WORDS] = self._chance.choices(self._vocabulary, k=_CHANGED_WORDS)
                commands = self._commands([" ".join(changed)])
                yield _trial("Near miss: three words of a sentence are changed", " ".join(words), passages, commands)
            for span in self._spans[file][:1]:
                holding = self._own_and_other(_GRAMMAR_SIZES[1], span.text)[0]
                yield _trial("A sentence that holds a command", " ".join(words), passages, holding)
            timed = self._align(words, passages if self._aligner is self._scorer else _passages(samples, self._aligner))
            for span in self._spans[file] if len(timed) == len(words) else ():
                start_s = timed[span.first].start
                end_s = timed[span.first + len(span.words) - 1].end
                if end_s - start_s >= SHORTEST_S:
                    yield from self._of_phrase(span, cut_out(samples, start_s, end_s))

    def of_other_sounds(self, files: Iterable[Path]) -> Iterator[Trial]:
        """Play recordings with no speech to a few grammars of each size."""
        for file in files:
            passages = _passages(np.concatenate(list(read_audio(file, SAMPLE_RATE))), self._scorer)
            for grammars in self._by_size.values():
                for commands in grammars[:_GRAMMARS_PER_SOUND]:
                    yield _trial("No speech", "", passages, commands)

    def _of_phrase(self, span: Span, clip: Samples) -> Iterator[Trial]:
        passages = _passages(clip, self._scorer)
        for size in _GRAMMAR_SIZES:
            for commands in self._own_and_other(size, span.text):
                yield _trial(f"Short, {size:,} commands", span.text, passages, commands)
        others = sorted(self._own_and_other(_GRAMMAR_SIZES[0], span.text)[0].texts - {span.text})
        for condition, near_miss in self._near_misses(span.words).items():
            yield _trial(condition, span.text, passages, self._commands([" ".join(near_miss), *others]))
        self._clip_count += 1
        if self._clip_count % _CLIPS_PER_NOISY_CLIP == 0:
            passages = _passages(with_noise(clip, self._clip_count), self._scorer)
            for commands in self._own_and_other(_NOISY_GRAMMAR_SIZE, span.text):
                yield _trial(f"Short, {_NOISY_GRAMMAR_SIZE} commands, in noise", span.text, passages, commands)

    def _near_misses(self, words: tuple[str, ...]) -> dict[str, Sequence[str]]:
        """Commands that differ from what was said by one word. A new word is drawn by its frequency."""
        other = self._chance.choice(self._vocabulary)
        index = self._chance.randrange(len(words))
        near_misses: dict[str, Sequence[str]] = {
            "Near miss: a word is missing": (*words[:index], other, *words[index:])
        }
        if len(words) > 1:
            near_misses["Near miss: a word is added"] = self._chance.choice([words[1:], words[:-1]])
            if other != words[index]:
                near_misses["Near miss: a word is changed"] = (*words[:index], other, *words[index + 1 :])
        return near_misses

    def _short_grammars(self, size: int) -> list[_Commands]:
        """Deal the phrases out to two grammars or more, and fill those up with phrases that no clip has."""
        texts = list(dict.fromkeys(span.text for spans in self._spans.values() for span in spans))
        self._chance.shuffle(texts)
        count = max(2, -(-len(texts) // size))
        spare_spans = (
            random_spans(words, _SPARE_SPANS_PER_SENTENCE, self._chance) for words in self._sentences.values()
        )
        spare = sorted({span.text for spans in spare_spans for span in spans} - set(texts))
        hands = [texts[index::count] for index in range(count)]
        return [self._commands(hand + self._chance.sample(spare, min(size - len(hand), len(spare)))) for hand in hands]

    def _own_and_other(self, size: int, text: str) -> tuple[_Commands, _Commands]:
        """The grammar of that size which has the phrase, and one which lacks it."""
        grammars = self._by_size[size]
        index = next(index for index, commands in enumerate(grammars) if text in commands.texts)
        return grammars[index], grammars[index - 1]

    def _commands(self, texts: Iterable[str]) -> _Commands:
        listed = list(texts)
        with muted():
            return _Commands(frozenset(listed), self._scorer.graph(read_grammar(listed, "en")))

    def _align(self, words: list[str], passages: list[Passage]) -> tuple[Word, ...]:
        """The words with their times, or none if they cannot be aligned in one passage."""
        if len(passages) != 1:
            return ()
        with muted():
            graph = self._aligner.graph(Grammar.of_sentence(words))
        return passages[0].words(graph, forced_path(graph, passages[0].scores))


def _passages(samples: Samples, scorer: CommandScorer) -> list[Passage]:
    groups = group_bursts(find_bursts([samples], SAMPLE_RATE), SAMPLE_RATE)
    scored = (score_bursts(group, scorer) for group in groups)
    return [Passage(bursts, scorer, SAMPLE_RATE) for bursts in scored if bursts]


def _trial(condition: str, text: str, passages: list[Passage], commands: _Commands) -> Trial:
    candidates: list[tuple[str, Sequence[float]]] = [
        (" ".join(word.text for word in candidate.words), candidate.evidence)
        for passage in passages
        for candidate in passage.candidates(commands.graph, best_path(commands.graph, passage.scores))
    ]
    return Trial(condition, text if text in commands.texts else "", candidates)
