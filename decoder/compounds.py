"""Words of the model that a transcript gives as several: hotword phrases, and Vietnamese words of several syllables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from relisten.decoder.lattice import Lattice
from relisten.decoder.transcript import Word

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
    ids = {word: index for index, word in enumerate(dict.fromkeys(word for one in spellings for word in one))}
    # The last entry of these three is for PAUSE.
    labels = np.array([*(ids[word] for one in spellings for word in one), -1])
    lengths = np.array([*map(len, spellings), 1])
    firsts = np.cumsum(lengths) - lengths
    arc = np.repeat(np.arange(len(lattice.word)), lengths[lattice.word])
    parts, position = lengths[lattice.word[arc]], np.arange(len(arc)) - np.searchsorted(arc, arc)
    inner = position + 1 < parts
    target = np.where(inner, len(lattice.times) + np.cumsum(inner) - 1, lattice.target[arc])
    start, end = lattice.times[lattice.source[arc]], lattice.times[lattice.target[arc]]
    return Lattice.from_arcs(
        list(ids),
        np.append(lattice.times, (start + (end - start) * (position + 1) / parts)[inner]),
        source=np.where(position, np.roll(target, 1), lattice.source[arc]),
        target=target,
        word=labels[firsts[lattice.word[arc]] + position],
        acoustic=lattice.acoustic[arc] / parts,
        language=lattice.language[arc] / parts,
        start=0,
        end=len(lattice.times) - 1,
    )
