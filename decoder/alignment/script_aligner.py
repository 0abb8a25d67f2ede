"""Aligns a script with a recording: the engine's frame scores, the search, and the marking, one after another."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from relisten.acoustic.audio import Samples
from relisten.decoder.alignment.calibration import calibrated_confidences, confidence_features
from relisten.decoder.alignment.engine_scores import score_recording
from relisten.decoder.alignment.frame_scores import FrameScores
from relisten.decoder.alignment.marking import marked_transcript
from relisten.decoder.alignment.placing import place_words
from relisten.decoder.alignment.script import ScriptWord
from relisten.decoder.alignment.search import Match, find_words
from relisten.decoder.alignment.speech_activity import SpeechActivity
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.output.aligned_transcript import AlignedTranscript
from relisten.lm.arrays import Doubles


def align_script(
    spec: EngineSpec, blocks: Iterable[Samples], script: Sequence[ScriptWord], channel: int | None
) -> AlignedTranscript:
    """Align a script with blocks of 16 kHz samples, which are read once. Its words name their `channel`, if any."""
    activity = SpeechActivity()
    transcript = align_scored(score_recording(spec, blocks, activity), activity, script)
    if channel is None:
        return transcript
    words = tuple(replace(word, channel=channel) for word in transcript.words)
    network = tuple(replace(slot, channel=channel) for slot in transcript.network)
    return replace(transcript, words=words, network=network, channels=(channel,))


def align_scored(scores: FrameScores, activity: SpeechActivity, script: Sequence[ScriptWord]) -> AlignedTranscript:
    """Align a script with a recording that has been scored."""
    matches = find_words(scores, script)
    confidences = calibrated_confidences(features_of_matches(matches), scores.calibration)
    # There is nothing to doubt in a word that is not to be said, such as a dash.
    confidences = [confidence if word.spoken else 1.0 for word, confidence in zip(script, confidences, strict=True)]
    return marked_transcript(script, place_words(script, matches, activity), confidences, activity)


def features_of_matches(matches: Sequence[Match | None]) -> Doubles:
    """Return the calibration's features for each word of a script."""
    scores = [match.score if match else 0.0 for match in matches]
    return confidence_features(scores, [match.frames if match else 0 for match in matches])
