"""Reading treebanks, and any raw text beside them, as training data for the hybrid grammar."""

from collections.abc import Sequence
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few
from relisten.lexicon.conllu import Token
from relisten.lexicon.normalise import read_spoken
from relisten.lm.hybrid.tagged import NO_VALUE, TaggedText, class_name
from relisten.lm.ngram.corpus import RESERVED, Corpus

# The morphological features that refine a part of speech into a word class, unless the user names others.
DEFAULT_FEATURES = ("Gender", "Number")
_MAX_PARTS_OF_SPEECH = 300
# The tags of an untagged word, of a multiword token with two such parts, and of one with no parts.
_EMPTY_TAGS = {NO_VALUE, "_+_", ""}


def read_tagged_and_raw_text(
    paths: list[Path], language: str | None, encoding: str | None, features: Sequence[str] | None
) -> tuple[TaggedText | None, Corpus | None]:
    """Read the files, and return the treebanks and the raw text among them. Either is None if there is none.

    A word's class is its part of speech with its values of the `features`. None means the `DEFAULT_FEATURES` that
    occur in the treebanks.
    """
    raw_texts = []
    sentences = []
    for chunk in read_spoken(paths, language, encoding):
        if isinstance(chunk, str):
            raw_texts.append(chunk)
        else:
            sentences += [[token for token in sentence if token.form not in RESERVED] for sentence in chunk]
    raw_corpus = Corpus.from_tokenised(raw_texts)
    has_raw_text = len(raw_corpus.words) > len(RESERVED)
    file_names = first_few([str(path) for path in paths])
    if not any(sentences) and not has_raw_text:
        raise InputError(f"{file_names}: no words found; give a treebank in CoNLL-U, or plain text")
    treebank = _to_tagged_text(sentences, features, file_names) if any(sentences) else None
    return treebank, raw_corpus if has_raw_text else None


def read_treebank(
    paths: list[Path], language: str | None, encoding: str | None, features: Sequence[str] | None
) -> TaggedText:
    """Read the treebanks among the files; there must be one. `features` is as for `read_tagged_and_raw_text`."""
    treebank, _ = read_tagged_and_raw_text(paths, language, encoding, features)
    if not treebank:
        raise InputError(f"{first_few([str(path) for path in paths])}: is not a treebank; give one in CoNLL-U")
    return treebank


def _to_tagged_text(sentences: list[list[Token]], features: Sequence[str] | None, file_names: str) -> TaggedText:
    chosen_features = _choose_features(sentences, features, file_names)
    _check_parts_of_speech(sentences, file_names)

    def word_class(token: Token) -> str:
        values = [token.features.get(name) or NO_VALUE for name in chosen_features]
        return class_name([token.tag or NO_VALUE, *values])

    words = "".join(" ".join(token.form for token in sentence) + "\n" for sentence in sentences)
    classes = "".join(" ".join(map(word_class, sentence)) + "\n" for sentence in sentences)
    return TaggedText(Corpus.from_tokenised([words]), Corpus.from_tokenised([classes]))


def _choose_features(sentences: list[list[Token]], requested: Sequence[str] | None, file_names: str) -> list[str]:
    """Return the requested features as the treebank spells them. The user may write them in any case."""
    present = sorted({name for sentence in sentences for token in sentence for name in token.features})
    spellings = {name.lower(): name for name in present}
    if requested is None:
        requested = [name for name in DEFAULT_FEATURES if name.lower() in spellings]
    for name in requested:
        if name.lower() not in spellings:
            choices = ", ".join(present) or "none"
            raise InputError(f"{file_names}: no word has the feature {name}; choose from: {choices}")
    return [spellings[name.lower()] for name in requested]


def _check_parts_of_speech(sentences: list[list[Token]], file_names: str) -> None:
    tags = {token.tag for sentence in sentences for token in sentence}
    if tags <= _EMPTY_TAGS:
        raise InputError(f"{file_names}: no word has a part of speech; give a tagged treebank, or plain text")
    if len(tags) > _MAX_PARTS_OF_SPEECH:
        raise InputError(
            f"{file_names}: {len(tags):,} parts of speech are over the limit of {_MAX_PARTS_OF_SPEECH}; fill in UPOS"
        )
