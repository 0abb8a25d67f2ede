"""Users' unsegmented text, word lists and segmented samples: where the readers meet the segmenter."""

from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError
from relisten.corpora.training_text import corpus_of
from relisten.lexicon.terms.term_lines import listed_terms
from relisten.lexicon.terms.word_lists import listed_lines
from relisten.lexicon.unsegmented import as_word, read_segmented, read_units, without_readings
from relisten.lm.ngram.corpus import RESERVED, Corpus
from relisten.lm.segmentation.lattice import CHARACTERS, SYLLABLES


@dataclass(frozen=True)
class Script:
    """How to read: as `characters`, or as the syllables that the normaliser of a `language` gives."""

    language: str | None
    characters: bool = False
    encoding: str | None = None

    @property
    def joiner(self) -> str:
        return CHARACTERS if self.characters else SYLLABLES

    def units(self, paths: list[Path]) -> Corpus:
        return corpus_of(read_units(paths, self.language, self.characters, self.encoding), paths)

    def segmented(self, paths: list[Path]) -> Corpus:
        return corpus_of(read_segmented(paths, self.language, self.characters, self.encoding), paths)

    def listed(self, path: Path) -> frozenset[str]:
        text = without_readings("\n".join(listed_lines(path, self.encoding)))
        lines = [written for _, written, _ in listed_terms(text)]
        if not (words := frozenset(as_word(line, self.language, self.characters) for line in lines) - {"", *RESERVED}):
            raise InputError(f"{path}: no words found; give a word on each line")
        return words
