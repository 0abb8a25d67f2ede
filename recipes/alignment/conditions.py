"""The conditions of the alignment experiment. Each chooses utterances to join, and writes a script for them."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

_SEED = 0
# Where long passages lie, as fractions of the list of utterances. An omitted one at the start meets an added one.
_LONG_OMITTED = ((0.0, 0.02), (0.30, 0.40))
_LONG_ADDED = ((0.02, 0.04), (0.60, 0.70), (0.97, 1.0))
# Of each run of so many other utterances, one is omitted, one is added, one loses a phrase and one gains one.
_CYCLE_UTTERANCES = 16
_OMITTED_TURN = 2
_ADDED_TURN = 6
_PHRASE_OMITTED_TURN = 10
_PHRASE_ADDED_TURN = 14
_PHRASE_WORDS = 5
_REPLACED_FRACTION = 0.1


class TrueWord(NamedTuple):
    """A word of a script, the utterance in which it is due, if any, and whether it is the word that was said."""

    text: str
    utterance: str | None
    is_right: bool = True


@dataclass
class Trial:
    """The utterances of a recording, in order, and its script.

    The script omits the `omitted` utterances, and a phrase from the middle of each `shortened` one.
    """

    recorded: list[str] = field(default_factory=list)
    words: list[TrueWord] = field(default_factory=list)
    omitted: list[str] = field(default_factory=list)
    shortened: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """The script, on one line so that it does not show where an utterance ends."""
        return " ".join(word.text for word in self.words) + "\n"


def true_script(texts: Mapping[str, str]) -> Trial:
    """All the utterances, with their references."""
    return Trial(list(texts), [TrueWord(word, name) for name, text in texts.items() for word in text.split()])


def omitted_and_added(texts: Mapping[str, str]) -> Trial:
    """Passages of every length are missing from the script, or from the recording."""
    chance = random.Random(_SEED)
    all_words = " ".join(texts.values()).split()
    trial = Trial()
    for index, (name, text) in enumerate(texts.items()):
        position = index / len(texts)
        turn = index % _CYCLE_UTTERANCES
        is_long_omitted = any(start <= position < end for start, end in _LONG_OMITTED)
        is_long_added = any(start <= position < end for start, end in _LONG_ADDED)
        if is_long_added or (turn == _ADDED_TURN and not is_long_omitted):
            trial.words += [TrueWord(word, None) for word in text.split()]
            continue
        trial.recorded.append(name)
        if is_long_omitted or turn == _OMITTED_TURN:
            trial.omitted.append(name)
            continue
        words = [TrueWord(word, name) for word in text.split()]
        middle = len(words) // 2
        if turn == _PHRASE_OMITTED_TURN and middle > _PHRASE_WORDS:
            del words[middle : middle + _PHRASE_WORDS]
            trial.shortened.append(name)
        elif turn == _PHRASE_ADDED_TURN:
            start = chance.randrange(len(all_words))
            words[middle:middle] = [TrueWord(word, None) for word in all_words[start : start + _PHRASE_WORDS]]
        trial.words += words
    return trial


def replaced_words(texts: Mapping[str, str]) -> Trial:
    """Every third utterance, with one word in ten replaced by another of the script."""
    chance = random.Random(_SEED)
    trial = true_script(dict(list(texts.items())[::3]))
    vocabulary = [word.text for word in trial.words]
    for index, word in enumerate(trial.words):
        if chance.random() < _REPLACED_FRACTION:
            other = chance.choice(vocabulary)
            trial.words[index] = TrueWord(other, word.utterance, is_right=other == word.text)
    return trial


def wrong_script(texts: Mapping[str, str]) -> Trial:
    """The first fifth of the utterances, with the references of the second half."""
    names = list(texts)
    recorded = names[: 1 + len(names) // 5]
    words = [TrueWord(word, None) for name in names[len(names) // 2 :] for word in texts[name].split()]
    return Trial(recorded, words, omitted=recorded)


CONDITIONS: dict[str, Callable[[Mapping[str, str]], Trial]] = {
    "true": true_script,
    "passages": omitted_and_added,
    "replaced": replaced_words,
    "wrong": wrong_script,
}
