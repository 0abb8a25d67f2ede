"""The text that a build learns from: read, normalised and, in Vietnamese, segmented into words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relisten.building.base_model import BaseModel
from relisten.building.options import BuildOptions
from relisten.building.written_text import SpellingSampler
from relisten.common.documents.prose import ReadingAccount
from relisten.common.progress import log
from relisten.corpora.tagged_text import read_treebank
from relisten.corpora.training_text import read_corpus
from relisten.decoder.model.folder import DEFAULT_ENGINE
from relisten.lexicon.conllu import TREEBANK_NAME
from relisten.lexicon.terms.term_lists import Term
from relisten.lexicon.terms.written_forms import WrittenFormCounter
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.ngram.corpus import END, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.merging import pool
from relisten.lm.ngram.trie import Counts
from relisten.lm.segmentation.lattice import SYLLABLE_JOINER
from relisten.lm.segmentation.segmenter import CountingOptions, Segmenter


@dataclass(frozen=True, kw_only=True)
class TrainingData:
    """The user's text and terms, ready to be counted.

    Attributes:
        corpus: The normalised text. If it was segmented, this is the single best segmentation.
        terms: The words and phrases of the user's term lists.
        written_forms: The usual spelling of each of the text's words, with its count.
        account: What became of each file.
        treebank: The tagged text that a hybrid grammar learns its tags from, if there is any.
        segmenter: What grouped the syllables into words, or None if the text was not segmented.
        counting: How the segmenter's alternatives are counted.
    """

    corpus: Corpus
    terms: list[Term]
    written_forms: dict[str, int]
    account: ReadingAccount
    treebank: TaggedText | None
    segmenter: Segmenter | None = None
    counting: CountingOptions | None = None

    def running_words(self) -> int:
        """Count the words of the text, without sentence marks and `<unk>`."""
        return int(np.count_nonzero(self.corpus.tokens > END))

    def limited_to(self, words: list[str]) -> "TrainingData":
        """Return the same data with only these words in the corpus's vocabulary."""
        return replace(self, corpus=self.corpus.limited_to(words))

    def count_ngrams(self, order: int) -> Counts:
        """Count the text's n-grams, over several segmentations of each sentence if that was asked for."""
        if self.segmenter and self.counting and (self.counting.nbest > 1 or self.counting.method == "expected"):
            # Pooling a single set of counts maps it to the corpus's vocabulary.
            return pool([self.segmenter.counts(self.counting, order)], [1], self.corpus.words)
        return count_ngrams(self.corpus, order)


def read_training_data(options: BuildOptions, terms: list[Term], base: BaseModel | None) -> TrainingData:
    """Read the build's text. Vietnamese is segmented if the terms or the base have words of several syllables."""
    treebank = _read_treebanks(options)
    spellings = SpellingSampler() if options.engine == DEFAULT_ENGINE else WrittenFormCounter()
    account = ReadingAccount()
    corpus = read_corpus(
        options.texts, options.language, options.encoding, terms, on_prose=spellings.add, account=account
    )
    counting = options.segment_counting
    segmenter = None
    # The individual-word model's trigger words are the transcript's syllables, so its text stays unsegmented.
    if counting and options.language == "vi" and options.second_pass != "individual":
        terms = [_join_syllables(term) for term in terms]
        segmenter = _make_segmenter(corpus, terms, base.words if base else ())
        if segmenter:
            corpus = segmenter.lattice.corpus(segmenter.path(counting.method))
    if not segmenter and counting not in (None, CountingOptions()):
        log.warning("no word has several syllables, so --segmentation does nothing; add --words")
    return TrainingData(
        corpus=corpus,
        terms=terms,
        written_forms=spellings.usual_forms(),
        account=account,
        treebank=treebank,
        segmenter=segmenter,
        counting=counting,
    )


def _read_treebanks(options: BuildOptions) -> TaggedText | None:
    if options.second_pass != "hybrid":
        return None
    paths = options.treebanks
    if paths is None:
        paths = [path for path in options.texts if TREEBANK_NAME.search(path.name)]
    return read_treebank(paths, options.language, options.encoding, features=None) if paths else None


def _join_syllables(term: Term) -> Term:
    """Make one word of a term's syllables, unless its pronunciation has made it one word already."""
    if term.heard_as != term.words:
        return term
    return replace(term, words=(SYLLABLE_JOINER.join(term.words),))


def _make_segmenter(text: Corpus, terms: Sequence[Term], base_words: Iterable[str]) -> Segmenter | None:
    """Return a segmenter for the known words of several syllables, or None if there are none."""
    known_words = [*base_words, *(term.heard_as[0] for term in terms)]
    compounds = {word for word in known_words if SYLLABLE_JOINER in word}
    if not compounds:
        return None
    log.info("finding %s words of several syllables in the text", f"{len(compounds):,}")
    return Segmenter(text, compounds, SYLLABLE_JOINER)
