"""A grammar as a finite-state automaton over spoken words, and its compilation from rules."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from relisten.common.errors import InputError
from relisten.decoder.grammar.expansions import Chain, Choice, Expansion, Phrase, Reference, Repetition
from relisten.decoder.grammar.jsgf import Rule

START = 0
_END = 1
_MOST_ARCS = 100_000
# Bounds the work on rules that multiply without adding words.
_MOST_STEPS = 1_000_000
_MOST_DEPTH = 300
# The log weight of going round a loop once more. Without it, a short word would be heard in any breath.
_REPETITION_WEIGHT = math.log(0.1)


class Arc(NamedTuple):
    """A word that leads from one state to another. Its `weight` is a natural log, and 0 for the likeliest choice."""

    source: int
    target: int
    word: str
    weight: float = 0.0


@dataclass(frozen=True)
class Grammar:
    """The commands, as the paths from `START` to a final state. Every arc has a word, and none enters `START`.

    `finals` has the weight of ending in each final state. `name` is the grammar's file, and `places` has the file
    and line of each word's first use. Both serve messages.
    """

    arcs: tuple[Arc, ...]
    finals: Mapping[int, float] = field(hash=False)
    name: str = ""
    places: Mapping[str, str] = field(default_factory=dict, compare=False)

    @classmethod
    def of_sentence(cls, words: Sequence[str]) -> "Grammar":
        """The grammar of just these words, with which a search is a forced alignment."""
        return cls(tuple(Arc(index, index + 1, word) for index, word in enumerate(words)), {len(words): 0.0})

    @property
    def words(self) -> list[str]:
        """The vocabulary, in order of first use."""
        return list(dict.fromkeys(arc.word for arc in self.arcs))


def compile_grammar(
    commands: Expansion, rules: Mapping[Reference, Rule], spoken: Callable[[str], Sequence[str]], name: str
) -> Grammar:
    """Write out the rules that `commands` uses. `spoken` gives the words that are said for a phrase's text."""
    compiler = _Compiler(rules, spoken, name)
    compiler.add(commands, START, _END, depth=0)
    arcs, finals = compiler.without_empty_arcs()
    arcs = _leading_to(finals, arcs)
    if not arcs:
        raise InputError(f"{compiler.place}: no command has a word that can be said; add one")
    return Grammar(tuple(arcs), finals, name, compiler.places)


class _Compiler:
    """Thompson's construction: each expansion becomes the paths between two states, some of whose arcs are empty."""

    def __init__(self, rules: Mapping[Reference, Rule], spoken: Callable[[str], Sequence[str]], name: str) -> None:
        self._rules = rules
        self._spoken = spoken
        self._state_count = 2
        self._steps = 0
        self._arc_count = 0
        self._arcs: dict[int, list[Arc]] = defaultdict(list)
        self._empty_arcs: dict[int, list[tuple[int, float]]] = defaultdict(list)
        # Phrases that start alike share their first states, so that a long list becomes a tree.
        self._state_after: dict[tuple[int, str], int] = {}
        # The first and last states of the rules that are being written out, by their identity.
        self._open_rules: dict[int, tuple[int, int]] = {}
        self.places: dict[str, str] = {}
        # The file and line that were reached last.
        self.place = f"{name}: line 1"

    def add(self, expansion: Expansion, source: int, target: int, depth: int, weight: float = 0.0) -> None:
        """Add the paths of an expansion. None of them enters `source` or leaves `target`."""
        self._count_step()
        if depth > _MOST_DEPTH:
            raise InputError(f"{self.place}: rules and brackets are nested over {_MOST_DEPTH} deep; use fewer")
        match expansion:
            case Phrase():
                self._add_phrase(expansion, source, target, weight)
            case Reference():
                self._add_rule(expansion, source, target, depth, weight)
            case Choice(alternatives):
                log_weights = [math.log(own_weight) for _, own_weight in alternatives]
                greatest = max(log_weights, default=0.0)
                for (part, _), log_weight in zip(alternatives, log_weights, strict=True):
                    self.add(part, source, target, depth + 1, weight + log_weight - greatest)
            case Chain(()):
                self._empty_arcs[source].append((target, weight))
            case Chain(parts):
                states = [source, *(self._new_state() for _ in parts[1:]), target]
                for index, part in enumerate(parts):
                    self.add(part, states[index], states[index + 1], depth + 1, 0.0 if index else weight)
            case Repetition(part):
                first = self._new_state()
                last = self._new_state()
                self._empty_arcs[source].append((first, weight))
                self.add(part, first, last, depth + 1)
                self._empty_arcs[last] += [(first, _REPETITION_WEIGHT), (target, 0.0)]

    def _add_phrase(self, phrase: Phrase, source: int, target: int, weight: float) -> None:
        self.place = phrase.place
        words = self._spoken(phrase.text)
        if not words:
            raise InputError(f"{phrase.place}: {phrase.text[:40]!r} has no word to say; spell it out, or remove it")
        for word in words:
            self.places.setdefault(word, phrase.place)
        for word in words[:-1]:
            if (source, word) not in self._state_after:
                self._state_after[source, word] = self._new_state()
                self._add_arc(Arc(source, self._state_after[source, word], word))
            source = self._state_after[source, word]
        self._add_arc(Arc(source, target, words[-1], weight))

    def _add_rule(self, reference: Reference, source: int, target: int, depth: int, weight: float) -> None:
        """A rule may use itself as its last part, which is a loop. Any other recursion is not finite-state."""
        self.place = reference.place
        rule = self._rules[reference]
        if id(rule) in self._open_rules:
            first, last = self._open_rules[id(rule)]
            if last != target:
                raise InputError(
                    f"{reference.place}: <{reference.name}> uses itself before its end; put it last, or repeat with +"
                )
            weight += _REPETITION_WEIGHT
        else:
            first = self._new_state()
            self._open_rules[id(rule)] = (first, target)
            self.add(rule.expansion, first, target, depth + 1)
            del self._open_rules[id(rule)]
        self._empty_arcs[source].append((first, weight))

    def without_empty_arcs(self) -> tuple[list[Arc], dict[int, float]]:
        """Return the arcs and final weights of an equivalent automaton in which every arc has a word."""
        weights: dict[tuple[int, int, str], float] = {}
        finals = {}
        waiting = [START]
        seen = {START}
        while waiting:
            state = waiting.pop()
            for reached, weight in self._closure(state).items():
                if reached == _END and state != START:
                    finals[state] = weight
                for arc in self._arcs.get(reached, ()):
                    self._count_step()
                    key = (state, arc.target, arc.word)
                    weights[key] = max(weights.get(key, -math.inf), weight + arc.weight)
                    if arc.target not in seen:
                        seen.add(arc.target)
                        waiting.append(arc.target)
            if len(weights) > _MOST_ARCS:
                raise self._too_large()
        return [Arc(*key, weight) for key, weight in weights.items()], finals

    def _closure(self, state: int) -> dict[int, float]:
        """The states that empty arcs lead to, each with its best weight, by Dijkstra's algorithm."""
        weights: dict[int, float] = {}
        queue = [(0.0, state)]
        while queue:
            self._count_step()
            cost, reached = heapq.heappop(queue)
            if reached not in weights:
                weights[reached] = -cost
                for target, weight in self._empty_arcs.get(reached, ()):
                    heapq.heappush(queue, (cost - weight, target))
        return weights

    def _new_state(self) -> int:
        self._state_count += 1
        return self._state_count - 1

    def _add_arc(self, arc: Arc) -> None:
        self._arcs[arc.source].append(arc)
        self._arc_count += 1
        if self._arc_count > _MOST_ARCS:
            raise self._too_large()

    def _count_step(self) -> None:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise self._too_large()

    def _too_large(self) -> InputError:
        return InputError(f"{self.place}: written out, the grammar passes {_MOST_ARCS:,} words; simplify it")


def _leading_to(finals: Mapping[int, float], arcs: list[Arc]) -> list[Arc]:
    """The arcs from which a final state can be reached. `<VOID>` and endless recursion leave others."""
    sources = defaultdict(list)
    for arc in arcs:
        sources[arc.target].append(arc.source)
    useful = set(finals)
    waiting = list(finals)
    while waiting:
        new = set(sources[waiting.pop()]) - useful
        useful |= new
        waiting += new
    return [arc for arc in arcs if arc.target in useful]
