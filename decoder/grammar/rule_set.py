"""Loads a JSGF grammar with those that it imports, and finds the rule that each reference means."""

import os
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from relisten.common.errors import InputError
from relisten.decoder.grammar.expansions import Chain, Choice, Expansion, Reference, Repetition
from relisten.decoder.grammar.files import read_grammar_text
from relisten.decoder.grammar.jsgf import JsgfFile, Rule, parse_jsgf

_ENDINGS = (".gram", ".jsgf")
_MOST_FILES = 100
_MOST_CHARACTERS = 4_000_000


class RuleSet:
    """The rules of the grammar `text`, which was read from `path`, and of all that it imports.

    Imports are read only from the folder of `path` and those below it. Grammars may import each other.
    `commands` is the choice among the public rules of the first file, and `rules` has the rule for every reference.
    """

    def __init__(self, text: str, path: Path) -> None:
        self._folder = path.parent
        self._characters = len(text)
        main = parse_jsgf(text, str(path))
        self._files = {Path(os.path.realpath(path)): main}
        self._unlinked = [main]
        self.rules: dict[Reference, Rule] = {}
        while self._unlinked:
            self._link(self._unlinked.pop())
        public = {Reference(name, rule.place): rule for name, rule in main.rules.items() if rule.is_public}
        if not public:
            place = next((rule.place for rule in main.rules.values()), f"{path}: line 1")
            raise InputError(f"{place}: no rule is public; write one as `public <command> = lights on;`")
        self.rules |= public
        self.commands = Choice(tuple((reference, 1.0) for reference in public))

    def _link(self, file: JsgfFile) -> None:
        """Resolve every reference in a file, even in rules that no command uses."""
        imported: dict[str, list[Rule]] = {}
        for statement in file.imports:
            grammar_name = statement.name.rpartition(".")[0]
            for name, rule in self._public_rules(statement).items():
                for spelling in {name, f"{grammar_name.rpartition('.')[2]}.{name}"}:
                    imported.setdefault(spelling, []).append(rule)
        for rule in file.rules.values():
            for reference in _references(rule.expansion):
                self.rules[reference] = self._resolve(reference, file, imported)

    def _resolve(self, reference: Reference, file: JsgfFile, imported: dict[str, list[Rule]]) -> Rule:
        name = reference.name
        grammar_name, _, rule_name = name.rpartition(".")
        if name in file.rules:
            return file.rules[name]
        if grammar_name in (file.name, file.name.rpartition(".")[2]) and rule_name in file.rules:
            return file.rules[rule_name]
        if name in imported:
            first, *others = imported[name]
            if any(other is not first for other in others):
                raise InputError(f"{reference.place}: several imports have <{name}>; write it as <GRAMMAR.{rule_name}>")
            return first
        if grammar_name and rule_name != "*":
            return self._public_rules(reference)[rule_name]
        close_names = get_close_matches(name, [*file.rules, *imported, "NULL", "VOID"], n=1)
        remedy = f"did you mean <{close_names[0]}>?" if close_names else "define or import it"
        raise InputError(f"{reference.place}: there is no rule <{name}>; {remedy}")

    def _public_rules(self, reference: Reference) -> dict[str, Rule]:
        """The rules that a name such as `numbers.digit` or `numbers.*` stands for."""
        grammar_name, _, wanted = reference.name.rpartition(".")
        if not grammar_name:
            raise InputError(f"{reference.place}: an import names a grammar and its rule; write <{wanted}.*>")
        rules = self._load(grammar_name, reference.place).rules
        public = {name: rule for name, rule in rules.items() if rule.is_public and wanted in (name, "*")}
        if not public:
            is_file_name = f".{wanted}" in _ENDINGS and wanted not in rules
            remedy = f"write <{grammar_name}.*>" if is_file_name else "put `public` before it"
            raise InputError(f"{reference.place}: {grammar_name} has no public rule <{wanted}>; {remedy}")
        return public

    def _load(self, grammar_name: str, place: str) -> JsgfFile:
        path = self._find(grammar_name, place)
        real_path = Path(os.path.realpath(path))
        if real_path not in self._files:
            text = read_grammar_text(path)
            self._characters += len(text)
            if len(self._files) >= _MOST_FILES or self._characters > _MOST_CHARACTERS:
                raise InputError(
                    f"{place}: the imports pass {_MOST_FILES} files or {_MOST_CHARACTERS:,} characters; import less"
                )
            self._files[real_path] = parse_jsgf(text, str(path))
            self._unlinked.append(self._files[real_path])
        return self._files[real_path]

    def _find(self, grammar_name: str, place: str) -> Path:
        """Look for the grammar `a.b` as `a/b.gram`, `a.b.gram` and `b.gram`, and the same with `.jsgf`."""
        parts = grammar_name.split(".")
        outside = InputError(f"{place}: {grammar_name} leads out of the grammar's folder; copy the file into it")
        if not all(parts) or any(character in grammar_name for character in "/\\:\0"):
            raise outside
        for stem in ("/".join(parts), grammar_name, parts[-1]):
            for ending in _ENDINGS:
                path = self._folder / f"{stem}{ending}"
                if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self._folder)):
                    raise outside
                if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
                    return path
        raise InputError(f"{place}: there is no grammar {grammar_name}; put {parts[-1]}.gram beside the main grammar")


def _references(expansion: Expansion) -> Iterator[Reference]:
    match expansion:
        case Reference():
            yield expansion
        case Repetition(part):
            yield from _references(part)
        case Chain(parts):
            for part in parts:
                yield from _references(part)
        case Choice(alternatives):
            for part, _ in alternatives:
                yield from _references(part)
