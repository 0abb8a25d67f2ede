"""The right-hand sides of a grammar's rules, which JSGF calls expansions."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Phrase:
    """Words in a row, as they are written. `place` is their file and line, for messages."""

    text: str
    place: str


@dataclass(frozen=True)
class Reference:
    """A rule's name as it is written, perhaps after that of its grammar."""

    name: str
    place: str


@dataclass(frozen=True)
class Chain:
    """Expansions in a row. A chain of none is said by saying nothing: it is `<NULL>`."""

    parts: tuple["Expansion", ...]


@dataclass(frozen=True)
class Choice:
    """Alternatives, each with a weight above 0. A choice of none cannot be said: it is `<VOID>`."""

    alternatives: tuple[tuple["Expansion", float], ...]


@dataclass(frozen=True)
class Repetition:
    """An expansion that is said once or more."""

    part: "Expansion"


Expansion = Phrase | Reference | Chain | Choice | Repetition

NULL = Chain(())
VOID = Choice(())


def optional(part: Expansion) -> Choice:
    """An expansion that may be left out."""
    return Choice(((part, 1.0), (NULL, 1.0)))
