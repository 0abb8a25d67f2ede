"""Text normalisation: written text to the words that a reader would say.

Each language has one normaliser, which serves training, lookup and scoring alike. A language of `None` means text that
is already tokenised: one sentence a line and words between spaces, kept as it is.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from relisten.common.documents.paragraphs import split_documents
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.text import read_texts
from relisten.lexicon import plain
from relisten.lexicon.conllu import Token, is_conllu, parse_conllu, spoken_tokens
from relisten.lexicon.english import normaliser as english
from relisten.lexicon.languages import check_language
from relisten.lexicon.portuguese import normaliser as portuguese
from relisten.lexicon.vietnamese import normaliser as vietnamese

if TYPE_CHECKING:
    from relisten.common.documents.prose import ReadingAccount

# A function from a passage to the spoken words of each of its sentences.
_Normaliser = Callable[[str], list[list[str]]]


class _LanguageClue(NamedTuple):
    """A pattern that gives a language away if it occurs more often than `threshold` at the start of a text."""

    name: str
    code: str
    pattern: re.Pattern[str]
    threshold: int


_NORMALISERS: dict[str, _Normaliser] = {"en": english.sentences, "vi": vietnamese.sentences, "pt": portuguese.sentences}
_LANGUAGE_CLUES = (
    _LanguageClue("Vietnamese", "vi", re.compile("[ăđơư\u1ea0-\u1ef9]"), threshold=50),
    _LanguageClue("Portuguese", "pt", re.compile(r"ão\b|ões\b|\b(?:uma|dos|das|pel[ao]|é)\b"), threshold=5),
)
# How much of a file is searched for those clues. A treebank is mostly annotation, so it needs more.
_TEXT_SAMPLE_CHARS = 1000
_TREEBANK_SAMPLE_CHARS = 20_000

_ARPA_HEADER = re.compile(r"^\\data\\\s+ngram +1 *=", re.MULTILINE)
# Lines of an n-gram, a tab and its count, up to the count of <s> or </s>.
_COUNT_FILE_START = re.compile(r"(?:[^\t\n]+\t[\d.]+\n)*?</?s>\t[\d.]+\n")
_FORMAT_SAMPLE_CHARS = 10_000
_UNKNOWN_WORD = "<unk>"
_UNKNOWN_WORD_MARK = re.compile("<(?:unk|UNK)>")
_SENTENCE_MARKS = tuple(".!?;:")
# All the white space that Unicode has beyond the space, the tab and ASCII's line breaks.
_OTHER_SPACES = [space for space in map(chr, range(0x1C, 0x3001)) if space.isspace() and space != " "]


def read_tokenised(
    paths: Iterable[Path],
    language: str | None,
    encoding: str | None = None,
    on_prose: Callable[[str], None] | None = None,
    account: "ReadingAccount | None" = None,
) -> Iterator[str]:
    """Yield the text of files, folders and archives, chunk by chunk, in the form that `tokenise` gives.

    `on_prose` is shown each chunk as it is written, without any markup. `account` is told what became of each file.
    """
    for chunk in read_spoken(paths, language, encoding, on_prose, account):
        if isinstance(chunk, str):
            yield chunk
        else:
            yield "".join(" ".join(token.form for token in sentence) + "\n" for sentence in chunk)


def read_spoken(
    paths: Iterable[Path],
    language: str | None,
    encoding: str | None,
    on_prose: Callable[[str], None] | None = None,
    account: "ReadingAccount | None" = None,
) -> Iterator[str | list[list[Token]]]:
    """Yield chunks as `read_tokenised` does, except that a treebank's come as sentences of tagged tokens."""
    # Transcribing reads no documents, and starts sooner without their readers.
    from relisten.common.documents.prose import read_prose

    may_be_other_language = language == "en"
    current_file = ""
    lines_before = 0
    is_treebank = False
    for name, chunk in read_prose(paths, encoding, account) if language else read_texts(paths, encoding):
        if name != current_file:
            current_file = name
            lines_before = 0
            is_treebank = is_conllu(name, chunk)
        clue = _detect_language(chunk, is_treebank) if may_be_other_language else None
        if clue:
            log.warning("%s: looks %s, but is read as English; add --language %s", name, clue.name, clue.code)
            may_be_other_language = False  # One warning is enough.
        if is_treebank:
            sentences = list(parse_conllu(name, chunk, lines_before))
            if on_prose:
                on_prose("\n".join(" ".join(token.form for token in sentence) for sentence in sentences))
            yield list(spoken_tokens(sentences, partial(spoken_words, language=language)))
        else:
            refuse_arpa(name, chunk)
            _refuse_counts(name, chunk)
            if on_prose:
                on_prose(chunk)
            yield tokenise(chunk, language)
        lines_before += chunk.count("\n")


def tokenise(text: str, language: str | None) -> str:
    """Normalise a file's text: a sentence a line, ASCII white space between words, a blank line between documents."""
    if language is None:
        for space in _OTHER_SPACES:
            text = text.replace(space, " ")
        return text
    normalise = _normaliser(language)
    if _UNKNOWN_WORD_MARK.search(text):
        normalise = partial(_keeping_unknown_words, normalise)
    return "\n".join(
        "".join([f"{' '.join(words)}\n" for passage in document for words in normalise(passage)])
        for document in split_documents(text)
    )


def spoken_words(line: str, language: str | None) -> list[str]:
    """Normalise one utterance, and return its words without sentence breaks."""
    if language is None:
        return line.split()
    return [word for sentence in _normaliser(language)(line) for word in sentence]


def refuse_arpa(name: str, text: str) -> None:
    """Raise `InputError` if the file `name`, which should hold text, is an ARPA language model."""
    if _ARPA_HEADER.search(text, 0, _FORMAT_SAMPLE_CHARS):
        raise InputError(f"{name}: is an ARPA language model where text is expected; give the text itself")


def _refuse_counts(name: str, text: str) -> None:
    if _COUNT_FILE_START.match(text, 0, _FORMAT_SAMPLE_CHARS):
        raise InputError(f"{name}: holds n-gram counts where text is expected; use `lm train --counts`")


def _detect_language(text: str, is_treebank: bool) -> _LanguageClue | None:
    """Return the clue to a language other than English that the start of the text shows, if any."""
    sample_chars = _TREEBANK_SAMPLE_CHARS if is_treebank else _TEXT_SAMPLE_CHARS
    for clue in _LANGUAGE_CLUES:
        if len(clue.pattern.findall(text, 0, sample_chars)) > clue.threshold:
            return clue
    return None


def _normaliser(language: str) -> _Normaliser:
    check_language(language)
    return _NORMALISERS.get(language) or partial(plain.sentences, language=language)


def _keeping_unknown_words(normalise: _Normaliser, passage: str) -> list[list[str]]:
    """Normalise a passage in which `<unk>` stands for a word, so that its neighbours are not learned as a pair."""
    before, *parts = _UNKNOWN_WORD_MARK.split(passage)
    sentences = normalise(before)
    for after in parts:
        if not sentences or before.rstrip().endswith(_SENTENCE_MARKS):
            sentences.append([])
        sentences[-1].append(_UNKNOWN_WORD)
        following = normalise(after)
        if following and not after.lstrip().startswith(_SENTENCE_MARKS):
            sentences[-1] += following.pop(0)
        sentences += following
        before = after
    return sentences
