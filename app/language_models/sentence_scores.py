"""The score of each sentence of a text, under a language model of any family."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relisten.lm.arrays import Doubles
from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.scoring import Targets
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END, START, UNKNOWN, Corpus
from relisten.lm.ngram.trie import LN_10, NEVER
from relisten.lm.perplexity import predicted_ids, score_sentences
from relisten.lm.table.hashed import HashedTable


@dataclass(frozen=True)
class SentenceScore:
    """How well a language model predicts one sentence.

    Attributes:
        text: The sentence's words, as the model was given them.
        log10_probability: That of the words and the sentence's end, with each OOV word as `<unk>`. An individual-word
            model has no `<unk>`, so there they are left out.
        perplexity: The perplexity over the tokens that the model knows.
        tokens: The number of words, and one for the end.
        oov: How many of the words are out of vocabulary.
    """

    text: str
    log10_probability: float
    perplexity: float
    tokens: int
    oov: int


def score_each_sentence(model: LanguageModel | PaperModel | CombinedModel, corpus: Corpus) -> Iterator[SentenceScore]:
    """Yield the score of each of the corpus's sentences, in order."""
    tokens = corpus.tokens[corpus.tokens != START]
    is_known = model.word_ids(corpus.words)[tokens] != UNKNOWN
    if isinstance(model, PaperModel | CombinedModel):
        logp = np.zeros(len(tokens))
        logp[is_known] = _known_token_scores(model, corpus)
    else:
        ids = predicted_ids(model, corpus)
        scores, _ = model.score_text(ids) if isinstance(model, HashedTable) else score_sentences(model, ids)
        logp = scores.astype(np.float64)
    ends = np.flatnonzero(tokens == END)
    starts = np.append(0, ends[:-1] + 1)
    known = np.add.reduceat(is_known, starts, dtype=np.int64)
    perplexities = np.exp(-np.add.reduceat(np.where(is_known, logp, 0.0), starts) / known)
    totals = np.add.reduceat(logp, starts) / LN_10
    for sentence, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
        yield SentenceScore(
            text=" ".join(map(corpus.words.__getitem__, tokens[start:end].tolist())),
            log10_probability=float(totals[sentence]),
            perplexity=float(perplexities[sentence]),
            tokens=end + 1 - start,
            oov=end + 1 - start - int(known[sentence]),
        )


def _known_token_scores(model: PaperModel | CombinedModel, corpus: Corpus) -> Doubles:
    batches = Targets.of(model, corpus).batches(model.parameters.word_models)
    probabilities = np.concatenate([model.in_text(*batch) for batch in batches])
    scores: Doubles = np.log(np.maximum(probabilities, np.exp(np.float64(NEVER))))
    return scores
