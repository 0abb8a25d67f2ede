"""Turns what a PocketSphinx decoder has found into words, through pass 2 where there is one."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from relisten.decoder.first_pass.engine import Decider
from relisten.decoder.first_pass.sphinx.decoder import SphinxDecoder
from relisten.decoder.lattice.compounds import Splitter, split_words
from relisten.decoder.lattice.formats.sphinx import read_sphinx_lattice
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.output.transcript import Decision, Hypothesis, Word


@dataclass(frozen=True)
class ResultReader:
    """Reads a decoder's result for files and live speech alike.

    `split` gives the parts of hotword aliases and compounds. `rescored` says whether pass 2 has a language model.
    """

    split: Splitter | None
    rescored: bool = field(kw_only=True)

    def first_pass_words(self, decoder: SphinxDecoder) -> tuple[Word, ...]:
        """PocketSphinx's own best words so far."""
        words = decoder.words()
        return tuple(split_words(words, self.split)) if self.split else words

    def decide(self, decoder: SphinxDecoder, second_pass: Decider, count: int = 1) -> Decision:
        """The hypotheses for the segment that `decoder` has finished: from pass 2, or else PocketSphinx's own."""
        lattice = read_lattice(decoder) if self.rescored else None
        if lattice:
            return second_pass.decide(lattice, count)
        return Decision([Hypothesis(self.first_pass_words(decoder), score=0.0)])


def read_lattice(decoder: SphinxDecoder) -> Lattice | None:
    """The lattice of the segment that `decoder` has finished, if it has one."""
    with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
        path = Path(scratch, "segment.lat")
        return read_sphinx_lattice(path) if decoder.write_lattice(path) else None
