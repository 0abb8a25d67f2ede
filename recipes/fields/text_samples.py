"""The inputs of the extra conditions: a little of a field's text, and hotwords that nobody says."""

import random
import re
from collections.abc import Iterable
from pathlib import Path

from relisten.common.atomic import write_text
from relisten.common.documents.paragraphs import split_documents
from relisten.corpora.training_text import read_corpus
from relisten.decoder.first_pass.whisper.terms.general_model import general_model
from relisten.decoder.first_pass.whisper.terms.vocabulary import TERM_PROBABILITY, unigram_probabilities

_SEED = 0
_SENTENCE_BREAK = re.compile(r"(?<=[.?!])\s+")
_SHORTEST_HOTWORD = 5


def write_text_sample(text: Path, language: str, words: int, path: Path) -> bool:
    """Write random sentences of a text, of about `words` words in all, unless the whole text is no longer than that.

    A smaller sample is part of every larger one. Returns whether there is a sample.
    """
    prose: list[str] = []
    read_corpus([text], language, None, on_prose=prose.append)
    sentences = [
        sentence
        for chunk in prose
        for document in split_documents(chunk)
        for passage in document
        for sentence in _SENTENCE_BREAK.split(passage)
    ]
    random.Random(_SEED).shuffle(sentences)
    sample = []
    while sentences and words > 0:
        sample.append(sentences.pop())
        words -= len(sample[-1].split())
    if not sentences:
        return False
    content = "".join(f"{sentence}\n\n" for sentence in sample)
    # Writing the same sample again would make its model look out of date.
    if not path.is_file() or path.read_bytes() != content.encode():
        write_text(path, content)
    return True


def absent_words(references: Iterable[str], count: int, language: str) -> list[str]:
    """Return random words that are as rare as terms in the general language, and that no reference holds."""
    general = general_model(language)
    unigrams = unigram_probabilities(general) if general else {}
    spoken = set(re.findall(r"[^\W\d]+", " ".join(references).lower()))
    rare = [word for word, probability in unigrams.items() if probability < TERM_PROBABILITY and word not in spoken]
    candidates = sorted(word for word in rare if word.isalpha() and len(word) >= _SHORTEST_HOTWORD)
    return random.Random(_SEED).sample(candidates, min(count, len(candidates)))
