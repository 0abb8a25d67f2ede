"""Parses the text of one file in the JSpeech Grammar Format (JSGF) 1.0."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from relisten.common.errors import InputError
from relisten.decoder.grammar.expansions import (
    NULL,
    VOID,
    Chain,
    Choice,
    Expansion,
    Phrase,
    Reference,
    Repetition,
    optional,
)

_MOST_NESTING = 50
_MOST_TOKENS = 400_000
# The header ends at its semicolon, which people often leave out.
_TOKEN = re.compile(
    r"""
    (?P<skipped> \s+ | //[^\n]* | /\*.*?\*/ | \#(?i:JSGF)[^;\n]*;? | (?<![^\n])\#[^\n]* | (?<!\S)\#(?=\s)[^\n]* )
    | (?P<tag> \{ (?:\\.|[^\\}])*+ \} )
    | (?P<name> <[^<>;=\n]*> )
    | (?P<quoted> " (?:\\.|[^\\"\n])*+ " )
    | (?P<weight> /(?!\*) [^/\n;|]* / )
    | (?P<mark> [;=|*+()\[\]] )
    | (?P<word> [^\s;=|*+()\[\]<>{}"/]+ )
    | (?P<stray> /\* | . )
    """,
    re.VERBOSE | re.DOTALL,
)
_REMEDY_BY_STRAY = {
    "/*": "this comment never ends; close it with */",
    "{": "this tag never ends; close it with }",
    '"': 'this quotation never ends; close it with " on the same line',
    "<": "this rule name never ends; close it with >",
    "/": "a weight stands between two slashes, as in /2/; put a word that has a slash in quotes",
}
_CLOSING_BRACKETS = {"(": ")", "[": "]"}
_SPECIAL_RULES: dict[str, Expansion] = {"NULL": NULL, "VOID": VOID}


class Rule(NamedTuple):
    """A rule's definition. Only a public one is a command, or may be imported."""

    expansion: Expansion
    is_public: bool
    place: str


@dataclass
class JsgfFile:
    """What one file declares: its grammar's `name`, its `imports`, and its `rules` by name."""

    name: str = ""
    imports: list[Reference] = field(default_factory=list)
    rules: dict[str, Rule] = field(default_factory=dict)


class _Token(NamedTuple):
    # The name of its group in `_TOKEN`, or a mark itself, or "end".
    kind: str
    text: str
    line: int


def parse_jsgf(text: str, file_name: str) -> JsgfFile:
    """Parse a grammar. Tags are checked and dropped. A fault is reported with `file_name` and its line."""
    return _Parser(text, file_name).parse()


def _tokens(text: str, file_name: str) -> Iterator[_Token]:
    line = 1
    last_token_line = 1
    count = 0
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        if kind == "stray":
            cause = _REMEDY_BY_STRAY.get(match[0], f"{match[0]} closes nothing; remove it")
            raise InputError(f"{file_name}: line {line}: {cause}")
        if kind != "skipped":
            count += 1
            if count > _MOST_TOKENS:
                raise InputError(f"{file_name}: line {line}: over {_MOST_TOKENS:,} words and marks; shorten it")
            last_token_line = line
            yield _Token(match[0] if kind == "mark" else kind, match[0], line)
        line += match[0].count("\n")
    yield _Token("end", "the end of the file", last_token_line)


class _Parser:
    """A recursive descent parser, which looks one token ahead."""

    def __init__(self, text: str, file_name: str) -> None:
        self._file_name = file_name
        self._tokens = _tokens(text, file_name)
        self._next = next(self._tokens)
        # The lines of the last token, and of the one before the last word.
        self._previous_line = 1
        self._line_before_word = 1
        self._previous_kind = ""

    def parse(self) -> JsgfFile:
        file = JsgfFile()
        while self._next.kind != "end":
            if self._next.text == "grammar":
                self._take()
                file.name = self._expect("word", "the grammar's name").text
            elif self._next.text == "import":
                self._take()
                file.imports.append(self._reference(self._expect("name", "a name such as <numbers.*>")))
            elif self._next.kind != ";":
                self._add_rule(file.rules)
            if self._next.kind != ";":
                raise self._fault(self._previous_line, f"found {self._next.text} where ; should end the statement")
            self._take()
        return file

    def _add_rule(self, rules: dict[str, Rule]) -> None:
        is_public = self._next.text == "public"
        if is_public:
            self._take()
        token = self._expect("name", "a rule such as `public <command> = lights on;`")
        name = self._reference(token).name
        if name in _SPECIAL_RULES or name in rules:
            raise self._fault(token.line, f"<{name}> is already defined; rename it, or join the two with |")
        self._expect("=", f"= after <{name}>")
        rules[name] = Rule(self._choice(depth=0), is_public, self._place(token.line))

    def _choice(self, depth: int) -> Expansion:
        if depth > _MOST_NESTING:
            raise self._fault(self._next.line, f"brackets are nested over {_MOST_NESTING} deep; use fewer")
        alternatives = []
        while True:
            weight = self._weight() if self._next.kind == "weight" else 1.0
            chain = self._chain(depth)
            if weight:
                alternatives.append((chain, weight))
            if self._next.kind != "|":
                return alternatives[0][0] if len(alternatives) == 1 else Choice(tuple(alternatives))
            self._take()

    def _weight(self) -> float:
        token = self._take()
        try:
            weight = float(token.text.strip("/ \t").rstrip("fF"))
        except ValueError:
            weight = math.nan
        if not 0 <= weight < math.inf:
            raise self._fault(token.line, f"{token.text} is no weight; give a number from 0 up, such as /2.5/")
        return weight

    def _chain(self, depth: int) -> Expansion:
        """Parse one alternative. Words in a row become one phrase, so that they are normalised together."""
        if self._next.kind not in ("word", "quoted", "name", "(", "["):
            raise self._fault(self._next.line, f"found {self._next.text} where a word or a rule should be; add one")
        parts: list[Expansion] = []
        run: list[Phrase] = []
        while self._next.kind in ("word", "quoted", "name", "(", "["):
            line_before = self._previous_line
            part = self._with_operators(self._item(depth))
            if self._next.kind == "=":
                line = self._line_before_rule(run, line_before)
                raise self._fault(line, "this rule runs into the next; end it with ;")
            if isinstance(part, Phrase):
                run.append(part)
            elif part is not NULL:
                parts += [*_joined(run), part]
                run = []
        parts += _joined(run)
        return parts[0] if len(parts) == 1 else Chain(tuple(parts))

    def _line_before_rule(self, run: list[Phrase], line_before_name: int) -> int:
        """The line on which a rule lacks its semicolon, given the words that came before the next rule's name."""
        starts_with_public = bool(run) and run[-1].text == "public"
        return self._line_before_word if starts_with_public else line_before_name

    def _item(self, depth: int) -> Expansion:
        if self._next.kind == "word":
            self._line_before_word = self._previous_line
        is_after_group = self._previous_kind in (")", "]", "name")
        token = self._take()
        if token.text == "?" and is_after_group:
            raise self._fault(token.line, "JSGF has no ? operator; put what is optional in [ ]")
        if token.kind == "word":
            return Phrase(token.text, self._place(token.line))
        if token.kind == "quoted":
            return Phrase(re.sub(r"\\(.)", r"\1", token.text[1:-1]), self._place(token.line))
        if token.kind == "name":
            reference = self._reference(token)
            return _SPECIAL_RULES.get(reference.name, reference)
        inner = self._choice(depth + 1)
        closing = _CLOSING_BRACKETS[token.kind]
        if self._next.kind != closing:
            raise self._fault(token.line, f"this {token.kind} is not closed before {self._next.text}; add {closing}")
        self._take()
        return optional(inner) if token.kind == "[" else inner

    def _with_operators(self, item: Expansion) -> Expansion:
        operators = set()
        while self._next.kind in ("*", "+", "tag"):
            operators.add(self._take().kind)
        if "*" in operators:
            return optional(Repetition(item))
        return Repetition(item) if "+" in operators else item

    def _reference(self, token: _Token) -> Reference:
        name = token.text[1:-1].strip()
        if not name:
            raise self._fault(token.line, "<> names no rule; put a name in it")
        return Reference(name, self._place(token.line))

    def _expect(self, kind: str, wanted: str) -> _Token:
        if self._next.kind != kind:
            raise self._fault(self._next.line, f"found {self._next.text}; write {wanted}")
        return self._take()

    def _take(self) -> _Token:
        token = self._next
        self._previous_line = token.line
        self._previous_kind = token.kind
        self._next = next(self._tokens, token)
        return token

    def _place(self, line: int) -> str:
        return f"{self._file_name}: line {line}"

    def _fault(self, line: int, cause: str) -> InputError:
        return InputError(f"{self._place(line)}: {' '.join(cause.split())[:200]}")


def _joined(run: list[Phrase]) -> list[Phrase]:
    return [Phrase(" ".join(phrase.text for phrase in run), run[0].place)] if run else []
