"""Reads a user's grammar: a JSGF file, a file with a phrase on each line, or a list of phrases."""

import json
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.grammar.automaton import Grammar, compile_grammar
from relisten.decoder.grammar.expansions import Choice, Phrase
from relisten.decoder.grammar.files import is_jsgf, read_grammar_text
from relisten.decoder.grammar.rule_set import RuleSet
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.terms.term_lists import Term, join_terms

# A file, or the phrases themselves.
GrammarSource = PathLike | Iterable[str]

_LIST_NAME = "the list of commands"
# A list with these was meant as JSGF, and would be misread as plain words.
_JSGF_MARK = re.compile(r"[|<>\[\]{}()=]")
_LIST_MARKER = re.compile(r"^(?:[-*•]|\d+[.)])\s+")
# A comment, or the threshold with which a line of PocketSphinx's keyword lists ends.
_LINE_ENDING = re.compile(r"\s(?:#\s.*|//.*|/[\d.eE+-]+/)$")
# Vosk's lists have this entry for other speech, which needs none here.
_OTHER_SPEECH_ENTRY = "[unk]"
_MOST_PHRASE_CHARACTERS = 2_000


def read_grammar(source: GrammarSource, language: str, terms: Sequence[Term] = ()) -> Grammar:
    """Compile a grammar, with its words normalised as text of that `language` is, and a model's `terms` joined."""

    @cache
    def spoken(text: str) -> list[str]:
        return join_terms(" ".join(spoken_words(text, language)), terms).split()

    if not isinstance(source, str | os.PathLike):
        return compile_grammar(_choice_of(source, _LIST_NAME, "phrase"), {}, spoken, _LIST_NAME)
    path = Path(source)
    text = read_grammar_text(path)
    if is_jsgf(text):
        rule_set = RuleSet(text, path)
        return compile_grammar(rule_set.commands, rule_set.rules, spoken, str(path))
    return compile_grammar(_listed_in(text, str(path)), {}, spoken, str(path))


def _listed_in(text: str, name: str) -> Choice:
    """The phrases of a file that has one on each line, or a JSON list of them."""
    if text.lstrip().startswith("["):
        listed = None
        with suppress(ValueError, RecursionError):
            listed = json.loads(text)
        if listed is not None:
            return _choice_of(listed, name, "phrase")
    return _choice_of(text.split("\n"), name, "line")


def _choice_of(entries: Iterable[object], name: str, unit: str) -> Choice:
    """The choice among a list's phrases. `unit` is what a message calls an entry."""
    phrases = []
    for number, entry in enumerate(entries, 1):
        place = f"{name}: {unit} {number}"
        if not isinstance(entry, str):
            raise InputError(f"{place}: is not text; give each command as a string")
        text = _LIST_MARKER.sub("", entry.strip())
        if not text or text.startswith(("#", "//")) or text == _OTHER_SPEECH_ENTRY:
            continue
        if len(text) > _MOST_PHRASE_CHARACTERS:
            raise InputError(f"{place}: is over {_MOST_PHRASE_CHARACTERS:,} characters; give each command by itself")
        text = _LINE_ENDING.sub("", text)
        if ";" in text.rstrip("; ") and unit == "line":
            raise InputError(f"{place}: holds a semicolon; give each command a line of its own")
        mark = _JSGF_MARK.search(text)
        if mark:
            raise InputError(
                f"{place}: a list of phrases cannot hold {mark[0]}; write each phrase out, "
                "or use a JSGF file with a rule such as `public <command> = lights (on | off);`"
            )
        phrases.append(Phrase(text, place))
    if not phrases:
        raise InputError(f"{name}: has no commands; give at least one phrase")
    return Choice(tuple((phrase, 1.0) for phrase in phrases))
