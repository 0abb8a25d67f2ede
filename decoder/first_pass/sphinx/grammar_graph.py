"""Turns a grammar's words into HMM states, with triphones within words and across them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from relisten.decoder.first_pass.sphinx.conventions import FRAMES_PER_SECOND
from relisten.decoder.first_pass.sphinx.triphones import ALONE, FIRST, INSIDE, LAST, Triphones
from relisten.decoder.grammar.automaton import START, Arc, Grammar
from relisten.decoder.grammar.graph import JUNCTION, GraphBuilder, SearchGraph

SILENCE = "SIL"
# Brings a grammar's weights to the scale of the acoustic scores. It is PocketSphinx's own language weight.
_LANGUAGE_WEIGHT = 6.5


def triphone_graph(grammar: Grammar, pronunciations: Mapping[str, Sequence[str]], triphones: Triphones) -> SearchGraph:
    """Build the graph for a grammar, whose every word must have `pronunciations` in the model's phones."""
    phones = {
        word: [[triphones.phones[phone] for phone in variant.split()] for variant in variants]
        for word, variants in pronunciations.items()
    }
    return _Expansion(grammar, phones, triphones).graph()


class _Expansion:
    """Words meet at junctions: one for each state of the grammar, phone before it and phone after it."""

    def __init__(self, grammar: Grammar, phones: Mapping[str, list[list[int]]], triphones: Triphones) -> None:
        self._grammar = grammar
        self._phones = phones
        self._senones_of = triphones.senones_of
        self._silence = triphones.phones[SILENCE]
        self._builder = GraphBuilder(grammar, 1 / FRAMES_PER_SECOND)
        self._junctions: dict[tuple[int, int, int], int] = {}
        self._phones_before: dict[int, set[int]] = defaultdict(lambda: {self._silence})
        self._phones_after: dict[int, set[int]] = defaultdict(lambda: {self._silence})
        for arc in grammar.arcs:
            self._phones_after[arc.source].update(variant[0] for variant in phones[arc.word])
            self._phones_before[arc.target].update(variant[-1] for variant in phones[arc.word])

    def graph(self) -> SearchGraph:
        for index, arc in enumerate(self._grammar.arcs):
            for variant in self._phones[arc.word]:
                if len(variant) == 1:
                    self._add_single_phone(index, arc, variant[0])
                else:
                    self._add_word(index, arc, variant)
        for state in dict.fromkeys([START, *(arc.target for arc in self._grammar.arcs)]):
            self._add_pauses(state)
        return self._builder.finish()

    def _add_word(self, index: int, arc: Arc, phones: list[int]) -> None:
        first, second = phones[:2]
        ends = []
        for senones, lefts in self._alike(self._phones_before[arc.source], FIRST, first, None, second):
            start, end = self._builder.add_chain(senones, index)
            self._enter(start, arc, lefts, first)
            ends.append(end)
        for left, phone, right in zip(phones, phones[1:], phones[2:], strict=False):
            ends = [self._builder.add_chain(self._senones_of(INSIDE, phone, left, right), index, after=ends)[1]]
        previous, last = phones[-2:]
        for senones, rights in self._alike(self._phones_after[arc.target], LAST, last, previous, None):
            self._leave(self._builder.add_chain(senones, index, after=ends)[1], arc, last, rights)

    def _add_single_phone(self, index: int, arc: Arc, phone: int) -> None:
        for left in sorted(self._phones_before[arc.source]):
            for senones, rights in self._alike(self._phones_after[arc.target], ALONE, phone, left, None):
                start, end = self._builder.add_chain(senones, index)
                self._enter(start, arc, [left], phone)
                self._leave(end, arc, phone, rights)

    def _enter(self, start: int, arc: Arc, lefts: list[int], first_phone: int) -> None:
        self._builder.begin_word(start)
        for left in lefts:
            self._builder.link(self._junction(arc.source, left, first_phone), start, _LANGUAGE_WEIGHT * arc.weight)

    def _leave(self, end: int, arc: Arc, last_phone: int, rights: list[int]) -> None:
        for right in rights:
            self._builder.link(end, self._junction(arc.target, last_phone, right))

    def _add_pauses(self, state: int) -> None:
        """Link a state of the grammar to the pause before a command, one inside it, and the one after it."""
        builder = self._builder
        silence = self._silence
        arrivals = [self._junction(state, left, silence) for left in sorted(self._phones_before[state] - {silence})]
        departures = [self._junction(state, silence, right) for right in sorted(self._phones_after[state] - {silence})]
        if state in self._grammar.finals:
            for junction in arrivals:
                builder.link(junction, builder.after_command, _LANGUAGE_WEIGHT * self._grammar.finals[state])
        if departures:
            pause = builder.before_command if state == START else builder.add_inner_pause()
            for junction in arrivals:
                builder.link(junction, pause)
            for junction in departures:
                builder.link(pause, junction)

    def _junction(self, state: int, left: int, right: int) -> int:
        if (state, left, right) not in self._junctions:
            self._junctions[state, left, right] = self._builder.add_state(JUNCTION)
        return self._junctions[state, left, right]

    def _alike(
        self, neighbours: set[int], position: int, phone: int, left: int | None, right: int | None
    ) -> Iterable[tuple[tuple[int, ...], list[int]]]:
        """Group the neighbours that give a phone the same senones. They stand on the side that is None."""
        groups = defaultdict(list)
        for other in sorted(neighbours):
            context = (other if left is None else left, other if right is None else right)
            groups[self._senones_of(position, phone, *context)].append(other)
        return groups.items()
