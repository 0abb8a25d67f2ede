"""The script: a known text as its written words, each with the words that a reader would say for it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from relisten.common.documents.paragraphs import split_documents
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.punctuation import ends_sentence

# Chinese and Japanese have no spaces, so their phrases serve as words.
_WORD_BREAK = re.compile(r"\s+|(?<=[。、，！？；：])(?=\w)")
# Besides a sentence's end, these set off what a speaker may well leave out, such as "[laughs]" or "Narrator:".
_OPENING_MARKS = ("(", "[")
_CLOSING_MARKS = (")", "]", ":", "。", "！", "？")


@dataclass(frozen=True)
class ScriptWord:
    """A written word, with its punctuation. It is `spoken` as any number of words: "$5.20" as five, and "—" as none."""

    text: str
    spoken: tuple[str, ...]
    starts_line: bool
    starts_sentence: bool


def parse_script(prose: Iterable[str], language: str) -> list[ScriptWord]:
    """Return the words of some chunks of prose. The lines of a wrapped paragraph count as one line."""
    script = []
    for line in (line for chunk in prose for document in split_documents(chunk) for line in document):
        texts = list(filter(None, _WORD_BREAK.split(line)))
        for index, (text, spoken) in enumerate(zip(texts, spoken_forms(texts, language), strict=True)):
            starts_sentence = index == 0 or _is_sentence_break(texts[index - 1], text)
            script.append(ScriptWord(text, tuple(spoken), starts_line=index == 0, starts_sentence=starts_sentence))
    return script


def spoken_forms(texts: Sequence[str], language: str) -> list[list[str]]:
    """Return the spoken words of each written word in a passage.

    The normaliser needs the whole passage, since "$5 million" is not "$5" and then "million". Its reading is shared
    out by comparing it with the readings of the words alone.
    """
    alone = [spoken_words(text, language) for text in texts]
    words_alone = [word for words in alone for word in words]
    in_context = spoken_words(" ".join(texts), language)
    if in_context == words_alone:
        return alone
    owners = [index for index, words in enumerate(alone) for _ in words] or [0]
    forms: list[list[str]] = [[] for _ in texts]
    for edit in Levenshtein.opcodes(words_alone, in_context):
        for offset, word in enumerate(in_context[edit.dest_start : edit.dest_end]):
            # An inserted word goes with the word before it.
            source = max(min(edit.src_start + offset, edit.src_end - 1), 0)
            forms[owners[source]].append(word)
    for index in range(1, len(texts)):
        # Where the order changes, as in "five million dollars", one word may have been given all of the reading.
        if alone[index] and not forms[index] and len(forms[index - 1]) > 1:
            forms[index].append(forms[index - 1].pop())
    return forms


def _is_sentence_break(before: str, after: str) -> bool:
    return ends_sentence(before) or before.endswith(_CLOSING_MARKS) or after.startswith(_OPENING_MARKS)
