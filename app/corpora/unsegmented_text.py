"""Reading the inputs of word segmentation: unsegmented text, segmented samples and word lists."""

from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError
from relisten.corpora.training_text import make_corpus
from relisten.lexicon.terms.term_lines import parse_term_list
from relisten.lexicon.terms.word_lists import read_list_entries
from relisten.lexicon.unsegmented import join_units, read_segmented, read_units, strip_readings
from relisten.lm.ngram.corpus import RESERVED, Corpus
from relisten.lm.segmentation.lattice import CHARACTER_JOINER, SYLLABLE_JOINER


@dataclass(frozen=True)
class Script:
    """A reader for a writing system that does not mark word boundaries. Its units are syllables or characters.

    Attributes:
        language: The language whose normaliser gives the syllables, or None if the text is tokenised already.
        characters: Whether the units are characters, as in Japanese, rather than syllables, as in Vietnamese.
        encoding: The encoding of the files, or None to detect it.
    """

    language: str | None
    characters: bool = False
    encoding: str | None = None

    @property
    def joiner(self) -> str:
        """What stands between the units of a word."""
        return CHARACTER_JOINER if self.characters else SYLLABLE_JOINER

    def units(self, paths: list[Path]) -> Corpus:
        """Read text as a corpus of units, dropping any word boundaries that it has."""
        return make_corpus(read_units(paths, self.language, self.characters, self.encoding), paths)

    def segmented(self, paths: list[Path]) -> Corpus:
        """Read segmented text as a corpus of words."""
        return make_corpus(read_segmented(paths, self.language, self.characters, self.encoding), paths)

    def listed(self, path: Path) -> frozenset[str]:
        """Read a word list, with the units of each word joined."""
        text = strip_readings("\n".join(read_list_entries(path, self.encoding)))
        words = frozenset(join_units(entry.written, self.language, self.characters) for entry in parse_term_list(text))
        words -= {"", *RESERVED}
        if not words:
            raise InputError(f"{path}: no words found; give a word on each line")
        return words
