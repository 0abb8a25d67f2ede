"""What the pipeline knows of the search for commands before it is loaded."""

import hashlib
import json
from pathlib import Path
from typing import TYPE_CHECKING

from relisten.common.errors import InputError
from relisten.decoder.first_pass.engine import Engine, EngineSpec
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.grammar.automaton import Grammar
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.options import RecognitionOptions

if TYPE_CHECKING:
    from relisten.decoder.grammar.scorer import CommandScorer

# Raise it when the search or its calibration changes, so that a batch starts afresh.
_SEARCH_VERSION = 1


def find_engine_or_commands(options: RecognitionOptions) -> EngineSpec:
    """Return the spec of the options' engine, or if they have a grammar that of a search with its acoustic model."""
    spec = find_engine(options)
    return CommandSpec(spec, options.grammar) if options.grammar else spec


class CommandSpec(EngineSpec):
    """A search for the commands of `grammar` with the acoustic model of another engine. There is no pass 2."""

    def __init__(self, acoustic: EngineSpec, grammar: Grammar) -> None:
        if not acoustic.takes_grammar:
            raise InputError(
                "this engine cannot follow a grammar; with --grammar, give --engine sphinx or wav2vec2-base-960h"
            )
        super().__init__(acoustic.options)
        self._acoustic = acoustic
        self._grammar = grammar
        self.sample_rate = acoustic.sample_rate

    @property
    def fingerprint(self) -> str:
        return f"commands {_SEARCH_VERSION} {self._acoustic.fingerprint}"

    @property
    def traits(self) -> LatticeTraits:
        return self._acoustic.traits

    @property
    def gives_alternatives(self) -> bool:
        return False

    def load(self) -> Engine:
        from relisten.decoder.grammar.engine import CommandEngine

        return CommandEngine(self, self.load_command_scorer(), self._grammar)

    def load_command_scorer(self) -> "CommandScorer":
        self._acoustic.options = self.options  # a batch sets the threads after the spec is made
        return self._acoustic.load_command_scorer()

    def resume_settings(self) -> list[object]:
        """The grammar counts as it is compiled, so its imports do, and its comments and its path do not."""
        automaton = json.dumps([self._grammar.arcs, sorted(self._grammar.finals.items())])
        return [self.fingerprint, hashlib.sha256(automaton.encode()).hexdigest(), self.options.min_confidence]

    def resume_files(self) -> list[Path]:
        return self._acoustic.resume_files()
