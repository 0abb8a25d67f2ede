"""Chooses how an engine scores a recording for alignment. Each kind is imported only when it is needed."""

from collections.abc import Iterable, Iterator

from relisten.acoustic.audio import Samples
from relisten.acoustic.neural.segmenting import SpeechWindow
from relisten.decoder.alignment.frame_scores import FrameScores
from relisten.decoder.alignment.speech_activity import SpeechActivity
from relisten.decoder.first_pass.ctc.spec import CtcSpec
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.first_pass.sphinx.spec import SphinxSpec
from relisten.decoder.model.folder import ModelFolder
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lm.arrays import Floats


def score_recording(spec: EngineSpec, blocks: Iterable[Samples], activity: SpeechActivity) -> FrameScores:
    """Read a whole recording, to which `activity` listens too, and return its frame scores.

    An engine with no scores of its own transcribes the recording, so every engine can align.
    """
    blocks = activity.listen(blocks)
    folder = spec.options.model
    if isinstance(spec, SphinxSpec) and not (folder and folder.acoustic):
        return _sphinx_scores(folder, blocks, activity)
    if isinstance(spec, CtcSpec):
        return _ctc_scores(spec, blocks)
    return _letter_scores(spec, blocks)


def _sphinx_scores(folder: ModelFolder | None, blocks: Iterable[Samples], activity: SpeechActivity) -> FrameScores:
    from relisten.decoder.alignment.sphinx_scores import SphinxScores
    from relisten.decoder.model.pronouncing import Pronouncer

    known = read_dictionary(folder.lexicon) if folder and folder.is_for_sphinx else {}
    return SphinxScores(blocks, activity, Pronouncer(known))


def _ctc_scores(spec: CtcSpec, blocks: Iterable[Samples]) -> FrameScores:
    from relisten.decoder.alignment.ctc_scores import CtcScores
    from relisten.decoder.first_pass.ctc.engine import CtcEngine, CtcSegment
    from relisten.decoder.first_pass.ctc.labels import Labels

    engine = CtcEngine(spec)
    network = engine.network
    labels = Labels.of(network.labels, len(network.labels))
    if max(map(len, labels.letters)) > 1:  # subword pieces spell a word in many ways
        return _letter_scores(spec, blocks)

    def scored_windows() -> Iterator[tuple[SpeechWindow, Floats]]:
        for segment in engine.work_ahead(engine.segments(blocks), is_wanted=lambda _: True):
            assert isinstance(segment, CtcSegment)
            yield segment.window, network.log_probabilities(segment.samples) if segment.logp is None else segment.logp

    return CtcScores(scored_windows(), labels, network.frame_s)


def _letter_scores(spec: EngineSpec, blocks: Iterable[Samples]) -> FrameScores:
    from relisten.decoder.alignment.letter_scores import LetterScores
    from relisten.decoder.pipeline import Pipeline

    return LetterScores(Pipeline(spec).transcribe(blocks).words, spec.options.language)
