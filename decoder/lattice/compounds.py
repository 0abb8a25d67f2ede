"""Splits compounds: words that the LM has as one, but that a transcript gives as several.

They are hotword phrases, and Vietnamese words of several syllables, which the LM joins with underscores.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.decoder.output.transcript import Word
from relisten.lm.arrays import Longs

# Maps a word of the LM to its parts. A word that is no compound is its own only part.
Splitter = Callable[[str], Sequence[str]]


def splitter_for(language: str, phrases: Splitter | None) -> Splitter | None:
    """Return the splitter for a language, given that of the hotword `phrases`. It is None if every word stays whole."""
    if language != "vi":
        return phrases

    def split_syllables(compound: str) -> list[str]:
        words = phrases(compound) if phrases else [compound]
        syllables = [syllable for word in words for syllable in word.split("_") if syllable]
        return syllables or [compound]

    return split_syllables


def split_words(words: Iterable[Word], split: Splitter) -> Iterator[Word]:
    """Split the compounds among recognised words. The parts divide a compound's time equally."""
    for word in words:
        parts = split(word.text)
        times = np.linspace(word.start, word.end, len(parts) + 1).tolist()
        for index, part in enumerate(parts):
            yield replace(word, text=part, start=times[index], end=times[index + 1])


def split_arcs(lattice: Lattice, split: Splitter) -> Lattice:
    """Split the compounds on a lattice's arcs. The parts divide an arc's time and scores equally."""
    spellings = [split(word) for word in lattice.words]
    if all(tuple(parts) == (word,) for word, parts in zip(lattice.words, spellings, strict=True)):
        return lattice
    chained, old_arc, _ = respell_arcs(lattice, spellings)
    part_count = np.bincount(old_arc)[old_arc]
    return replace(
        chained, acoustic=lattice.acoustic[old_arc] / part_count, language=lattice.language[old_arc] / part_count
    )


def respell_arcs(lattice: Lattice, spellings: Sequence[Sequence[str]]) -> tuple[Lattice, Longs, Longs]:
    """Replace each arc by a chain of arcs, one for each word of its spelling. An empty spelling becomes a pause.

    `spellings` has the new words for each of `lattice.words`. Returns the new lattice, whose scores the caller must
    set; and for each of its arcs, the old arc that it is a part of, and its position in that arc's chain.
    """
    new_words = tuple(dict.fromkeys(word for spelling in spellings for word in spelling))
    id_by_word = {word: index for index, word in enumerate(new_words)}
    chains = [[id_by_word[word] for word in spelling] or [PAUSE] for spelling in spellings]
    chains.append([PAUSE])  # PAUSE indexes the last
    chain_words = np.array([word for chain in chains for word in chain], np.int32)
    chain_lengths = np.array([len(chain) for chain in chains])
    chain_offsets = np.cumsum(chain_lengths) - chain_lengths

    old_arc = np.repeat(np.arange(len(lattice.word)), chain_lengths[lattice.word])
    part_count = chain_lengths[lattice.word[old_arc]]
    position = np.arange(len(old_arc)) - np.searchsorted(old_arc, old_arc)
    word = chain_words[chain_offsets[lattice.word[old_arc]] + position]
    needs_new_node = position + 1 < part_count
    if not needs_new_node.any():
        return replace(lattice, words=new_words, word=word), old_arc, position

    new_node = len(lattice.times) + np.cumsum(needs_new_node) - 1
    target = np.where(needs_new_node, new_node, lattice.target[old_arc])
    source = np.where(position > 0, np.roll(target, 1), lattice.source[old_arc])
    start_s = lattice.times[lattice.source[old_arc]]
    end_s = lattice.times[lattice.target[old_arc]]
    part_end_s = start_s + (end_s - start_s) * (position + 1) / part_count
    chained, order = Lattice.from_arcs_with_order(
        new_words,
        np.append(lattice.times, part_end_s[needs_new_node]),
        source=source,
        target=target,
        word=word,
        acoustic=np.zeros(len(old_arc)),
        start=0,
        end=len(lattice.times) - 1,
    )
    return chained, old_arc[order], position[order]
