"""Users' treebanks and raw text as tagged text: where the normaliser meets the hybrid grammar."""

from collections.abc import Sequence
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few
from relisten.lexicon.conllu import Token
from relisten.lexicon.normalise import read_spoken
from relisten.lm.hybrid.tagged import NO_VALUE, TaggedText, class_name
from relisten.lm.ngram.corpus import RESERVED, Corpus

FEATURES = ("Gender", "Number")
_MOST_HEADS = 300


def read_sources(
    paths: list[Path], language: str | None, encoding: str | None, features: Sequence[str] | None
) -> tuple[TaggedText | None, Corpus | None]:
    """The treebanks and the raw text among the files. Of the default features, only those that occur take part."""
    texts = []
    sentences = []
    for piece in read_spoken(paths, language, encoding):
        if isinstance(piece, str):
            texts.append(piece)
        else:
            sentences += [[token for token in one if token.form not in RESERVED] for one in piece]
    raw = Corpus.from_tokenised(texts)
    names = first_few(list(map(str, paths)))
    if not any(sentences) and len(raw.words) == len(RESERVED):
        raise InputError(f"{names}: no words found; give a treebank in CoNLL-U, or plain text")
    treebank = _tagged(sentences, features, names) if any(sentences) else None
    return treebank, raw if len(raw.words) > len(RESERVED) else None


def read_treebank(
    paths: list[Path], language: str | None, encoding: str | None, features: Sequence[str] | None
) -> TaggedText:
    if not (treebank := read_sources(paths, language, encoding, features)[0]):
        raise InputError(f"{first_few(list(map(str, paths)))}: is not a treebank; give one in CoNLL-U")
    return treebank


def _tagged(sentences: list[list[Token]], features: Sequence[str] | None, names: str) -> TaggedText:
    known = sorted({name for sentence in sentences for token in sentence for name in token.features})
    spelled = {name.lower(): name for name in known}
    if lacking := [name for name in features or () if name.lower() not in spelled]:
        raise InputError(f"{names}: no word has the feature {lacking[0]}; choose from: {', '.join(known) or 'none'}")
    chosen = [spelled[name.lower()] for name in (FEATURES if features is None else features) if name.lower() in spelled]
    if (heads := {token.tag for sentence in sentences for token in sentence}) <= {NO_VALUE, "_+_", ""}:
        raise InputError(f"{names}: no word has a part of speech; give a tagged treebank, or plain text")
    if len(heads) > _MOST_HEADS:
        raise InputError(f"{names}: {len(heads):,} parts of speech are over the limit of {_MOST_HEADS}; fill in UPOS")

    def class_of(token: Token) -> str:
        return class_name([token.tag or NO_VALUE, *(token.features.get(name) or NO_VALUE for name in chosen)])

    words = "".join(f"{' '.join(token.form for token in sentence)}\n" for sentence in sentences)
    classes = "".join(f"{' '.join(map(class_of, sentence))}\n" for sentence in sentences)
    return TaggedText(Corpus.from_tokenised([words]), Corpus.from_tokenised([classes]))
