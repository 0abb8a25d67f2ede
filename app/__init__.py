"""Give it text from your field, and the speech recogniser makes fewer mistakes there.

The names in `__all__` are the public API. The subpackages are internal, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "AlignedTranscript",
    "Alternative",
    "Bleu",
    "Branching",
    "BuildSummary",
    "Comparison",
    "Demo",
    "Device",
    "Errors",
    "InputError",
    "Line",
    "Microphone",
    "Outcome",
    "Passage",
    "Perplexity",
    "Plugin",
    "Recogniser",
    "Rescorer",
    "Score",
    "SentenceScore",
    "SentenceScorer",
    "Slot",
    "TermScore",
    "TextTerm",
    "TrainingSummary",
    "Transcript",
    "Tuning",
    "Word",
    "adapt_lm",
    "align",
    "build",
    "check_lexicon",
    "convert_lm",
    "count_ngrams",
    "demo",
    "export_lm",
    "format_transcript",
    "generate_lexicon",
    "hybrid_lm",
    "individual_lm",
    "kwic_sheet",
    "microphones",
    "mix_lm",
    "perplexity",
    "pool_counts",
    "prune_lm",
    "recipe",
    "rescore",
    "segment",
    "segment_lm",
    "sentence_scores",
    "spoken_text",
    "text_terms",
    "train_acoustic",
    "train_lm",
    "transcribe_each",
    "tune",
    "wer",
    "word_pair_lm",
    "written_text",
]

if TYPE_CHECKING:
    from relisten.acoustic.capture import Microphone
    from relisten.acoustic.devices import Device, microphones
    from relisten.acoustic_training import TrainingSummary, train_acoustic
    from relisten.aligning import align
    from relisten.building.build import BuildSummary, build
    from relisten.building.text_terms import TextTerm, text_terms
    from relisten.common.errors import InputError
    from relisten.corpora.previews import spoken_text, written_text
    from relisten.decoder.batch.run import Outcome, transcribe_each
    from relisten.decoder.external.rescorer import Rescorer
    from relisten.decoder.external.run import rescore
    from relisten.decoder.output.aligned_transcript import AlignedTranscript, Passage
    from relisten.decoder.output.formats import format_transcript
    from relisten.decoder.output.transcript import Alternative, Line, Slot, Transcript, Word
    from relisten.decoder.recogniser import Recogniser
    from relisten.demonstration import Demo, demo
    from relisten.evaluation.alignment import Errors
    from relisten.evaluation.bleu import Bleu
    from relisten.evaluation.scoring import Comparison, Score, wer
    from relisten.evaluation.term_errors import TermScore
    from relisten.language_models.export import export_lm
    from relisten.language_models.hybrid import adapt_lm, hybrid_lm
    from relisten.language_models.individual import individual_lm
    from relisten.language_models.operations import convert_lm, mix_lm, perplexity, prune_lm, sentence_scores
    from relisten.language_models.segmentation import kwic_sheet, segment, segment_lm
    from relisten.language_models.sentence_scores import SentenceScore
    from relisten.language_models.training import count_ngrams, pool_counts, train_lm, word_pair_lm
    from relisten.lexicons import check_lexicon, generate_lexicon
    from relisten.lm.perplexity import Perplexity
    from relisten.lm.word_pair import Branching
    from relisten.plugins.plugin import Plugin
    from relisten.plugins.sentence_scorer import SentenceScorer
    from relisten.recipes.harness.running import recipe
    from relisten.tuning.tune import tune
    from relisten.tuning.weight_search import Tuning
else:
    # Each name is imported on first use: numba alone would make `relisten --help` take a second.
    _NAMES_BY_MODULE = {
        "acoustic.capture": ("Microphone",),
        "acoustic.devices": ("Device", "microphones"),
        "aligning": ("align",),
        "common.errors": ("InputError",),
        "decoder.batch.run": ("Outcome", "transcribe_each"),
        "building.build": ("BuildSummary", "build"),
        "building.text_terms": ("TextTerm", "text_terms"),
        "corpora.previews": ("spoken_text", "written_text"),
        "decoder.external.rescorer": ("Rescorer",),
        "decoder.external.run": ("rescore",),
        "decoder.output.aligned_transcript": ("AlignedTranscript", "Passage"),
        "decoder.output.formats": ("format_transcript",),
        "decoder.recogniser": ("Recogniser",),
        "decoder.output.transcript": ("Alternative", "Line", "Slot", "Transcript", "Word"),
        "demonstration": ("Demo", "demo"),
        "language_models.hybrid": ("adapt_lm", "hybrid_lm"),
        "language_models.individual": ("individual_lm",),
        "language_models.export": ("export_lm",),
        "language_models.operations": ("convert_lm", "mix_lm", "perplexity", "prune_lm", "sentence_scores"),
        "language_models.sentence_scores": ("SentenceScore",),
        "language_models.segmentation": ("kwic_sheet", "segment", "segment_lm"),
        "language_models.training": ("count_ngrams", "pool_counts", "train_lm", "word_pair_lm"),
        "lexicons": ("check_lexicon", "generate_lexicon"),
        "lm.perplexity": ("Perplexity",),
        "lm.word_pair": ("Branching",),
        "acoustic_training": ("TrainingSummary", "train_acoustic"),
        "evaluation.alignment": ("Errors",),
        "evaluation.bleu": ("Bleu",),
        "evaluation.term_errors": ("TermScore",),
        "plugins.plugin": ("Plugin",),
        "plugins.sentence_scorer": ("SentenceScorer",),
        "recipes.harness.running": ("recipe",),
        "evaluation.scoring": ("Comparison", "Score", "wer"),
        "tuning.tune": ("tune",),
        "tuning.weight_search": ("Tuning",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
