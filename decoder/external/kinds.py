"""The kinds of external input, each with the traits that tell pass 2 how to treat it."""

from dataclasses import dataclass, replace

from relisten.decoder.external.text_edits import TRANSCRIPT_WEIGHTS
from relisten.decoder.first_pass.sphinx.spec import SPHINX_TRAITS
from relisten.decoder.first_pass.whisper.spec import WHISPER_TRAITS
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import RESCORING_WEIGHTS


@dataclass(frozen=True, kw_only=True)
class InputKind:
    """One kind of external input."""

    traits: LatticeTraits
    # Its scores are PocketSphinx's, so a model folder's own weights suit them.
    uses_folder_weights: bool = False
    # A file need not state its language weight, and then gets 1, which may be far off.
    may_omit_scale: bool = False
    # Its words are numbers, which a table beside the file explains.
    has_word_table: bool = False
    # Its scores hold a strong language model, so pass 2 adds only how the field's differs from a general one.
    uses_ratio: bool = False
    # Its lattice is made here, with the hotwords and the field's terms in it.
    has_terms: bool = False


def _traits(name: str, *, old_language_scores: bool = False, unknown_scale: bool = False) -> LatticeTraits:
    """Nothing is known of such acoustic scores, so the best path decides, and confidences are plain posteriors."""
    return LatticeTraits(
        weights=RESCORING_WEIGHTS[name], old_language_scores=old_language_scores, unknown_scale=unknown_scale
    )


# By `Source.kind`. A Sphinx lattice from a file may come from any dictionary, so its words count as written.
INPUT_KINDS = {
    "sphinx": InputKind(
        traits=replace(SPHINX_TRAITS, weights=RESCORING_WEIGHTS["sphinx"], written_words=True), uses_folder_weights=True
    ),
    "htk": InputKind(traits=_traits("htk", old_language_scores=True), may_omit_scale=True),
    "kaldi": InputKind(traits=_traits("kaldi", old_language_scores=True), has_word_table=True),
    "nbest": InputKind(traits=_traits("nbest", unknown_scale=True)),
    "ctc": InputKind(traits=_traits("ctc")),
    "whisper": InputKind(traits=WHISPER_TRAITS, uses_ratio=True),
    "transcript": InputKind(
        traits=LatticeTraits(weights=TRANSCRIPT_WEIGHTS, punctuated=True), uses_ratio=True, has_terms=True
    ),
}
