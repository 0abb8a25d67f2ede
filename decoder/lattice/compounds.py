"""Words of the model that a transcript gives as several: hotword phrases, and Vietnamese words of several syllables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.decoder.output.transcript import Word
from relisten.lm.arrays import Longs

Splitter = Callable[[str], Sequence[str]]


def splitter_for(language: str, phrases: Splitter | None) -> Splitter | None:
    """None if every word stays whole."""
    if language != "vi":
        return phrases
    return lambda word: (
        [part for one in (phrases(word) if phrases else [word]) for part in one.split("_") if part] or [word]
    )


def split_words(words: Iterable[Word], split: Splitter) -> Iterator[Word]:
    """The parts share a word's time equally."""
    for word in words:
        parts = split(word.text)
        times = np.linspace(word.start, word.end, len(parts) + 1).tolist()
        yield from (replace(word, text=part, start=times[i], end=times[i + 1]) for i, part in enumerate(parts))


def split_arcs(lattice: Lattice, split: Splitter) -> Lattice:
    """The same for arcs, which also share their scores."""
    spellings = list(map(split, lattice.words))
    if all(tuple(parts) == (word,) for word, parts in zip(lattice.words, spellings, strict=True)):
        return lattice
    split_lattice, arc, _ = respelled(lattice, spellings)
    parts = np.bincount(arc)[arc]
    return replace(split_lattice, acoustic=lattice.acoustic[arc] / parts, language=lattice.language[arc] / parts)


def respelled(lattice: Lattice, spellings: Sequence[Sequence[str]]) -> tuple[Lattice, Longs, Longs]:
    """Each word's arcs become chains of its spelling, or pauses if it is empty. The scores are still to be set.

    Also the arc that each new one is part of, and its position there.
    """
    ids = {word: index for index, word in enumerate(dict.fromkeys(word for one in spellings for word in one))}
    chains = [[ids[word] for word in one] or [PAUSE] for one in (*spellings, ())]  # PAUSE indexes the last
    labels = np.array([word for one in chains for word in one], np.int32)
    lengths = np.array(list(map(len, chains)))
    firsts = np.cumsum(lengths) - lengths
    arc = np.repeat(np.arange(len(lattice.word)), lengths[lattice.word])
    parts = lengths[lattice.word[arc]]
    position = np.arange(len(arc)) - np.searchsorted(arc, arc)
    word = labels[firsts[lattice.word[arc]] + position]
    inner = position + 1 < parts
    if not inner.any():
        return replace(lattice, words=tuple(ids), word=word), arc, position
    target = np.where(inner, len(lattice.times) + np.cumsum(inner) - 1, lattice.target[arc])
    start = lattice.times[lattice.source[arc]]
    end = lattice.times[lattice.target[arc]]
    chained = Lattice.from_arcs(
        list(ids),
        np.append(lattice.times, (start + (end - start) * (position + 1) / parts)[inner]),
        source=np.where(position, np.roll(target, 1), lattice.source[arc]),
        target=target,
        word=word,
        acoustic=np.arange(len(arc)),  # to find each again after the sorting
        start=0,
        end=len(lattice.times) - 1,
    )
    order = chained.acoustic.astype(np.int64)
    return chained, arc[order], position[order]
