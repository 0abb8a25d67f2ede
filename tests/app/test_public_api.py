"""Programs written against a release must keep working: this list may grow, but no part of it may change."""

import dataclasses
import inspect
import re
import shutil

import relisten
from support.outside import ROOT
from support.sailing import CLIP, SPOKEN, TEXT

ARGUMENTS = {
    relisten.build: "texts output * language base order encoding first_pass floor words weight guess second_pass "
    "acoustic treebank segmentation",
    relisten.Recogniser: "model * preset rescore lm hotwords boost adapt",
    relisten.Recogniser.transcribe: "self audio * alternatives continuous",
    relisten.Recogniser.transcribe_samples: "self samples rate * alternatives continuous",
    relisten.Recogniser.stream: "self chunks rate * channels",
    relisten.Microphone: "device *",
    relisten.microphones: "*",
    relisten.transcribe_each: "audio model * output format jobs scheduler alternatives continuous encoding preset "
    "rescore lm hotwords boost adapt lattices",
    relisten.rescore: "files model * lm old_lm words labels output format alternatives lm_weight word_bonus unknown "
    "keep beam frame_shift language encoding",
    relisten.Rescorer: "model * language lm_weight word_bonus unknown beam",
    relisten.Rescorer.rerank: "self hypotheses * means alternatives",
    relisten.Rescorer.decode: "self scores labels * frame_shift alternatives",
    relisten.Rescorer.stream: "self chunks labels * frame_shift",
    relisten.format_transcript: "transcript format * file id",
    relisten.generate_lexicon: "words output * language units format encoding",
    relisten.check_lexicon: "lexicon acoustic * encoding",
    relisten.train_acoustic: "corpus output * language units states gaussians speeds jobs encoding",
    relisten.wer: "reference hypothesis * against language encoding html",
    relisten.train_lm: "texts output * order language encoding smoothing discount cutoffs held_out vocabulary "
    "max_words min_count closed counts quantize memory",
    relisten.count_ngrams: "texts output * order language encoding memory",
    relisten.pool_counts: "files output * weights encoding",
    relisten.word_pair_lm: "texts output * floor language encoding",
    relisten.mix_lm: "models output * weights held_out language encoding quantize",
    relisten.prune_lm: "source output * threshold size vocabulary max_words encoding quantize",
    relisten.convert_lm: "source output * encoding quantize",
    relisten.perplexity: "model texts * language encoding",
    relisten.individual_lm: "texts output * model order held_out stop_words cache word_models weight decay function "
    "ordering language encoding",
    relisten.export_lm: "model output * cues topic order language encoding quantize",
    relisten.hybrid_lm: "texts output * treebank features classes form history own_classes smoothing large combine "
    "share language encoding",
    relisten.adapt_lm: "texts output * large rule weak weight unseen order smoothing hybrid treebank features share "
    "language encoding",
    relisten.segment: "texts * words segmented method nbest characters language encoding",
    relisten.segment_lm: "texts output * words segmented method nbest variant cutoff accuracy marks weight held_out "
    "order smoothing characters language encoding",
    relisten.kwic_sheet: "texts output * words limit characters language encoding",
    relisten.tune: "corpus model * preset references lm old_lm words labels language encoding",
    relisten.recipe: "name data output *",
    relisten.demo: "*",
}
ATTRIBUTES = {
    relisten.BuildSummary: "words vocabulary left_out guessed weight",
    relisten.Transcript: "text words duration alternatives network",
    relisten.Alternative: "text score words",
    relisten.Word: "text start end confidence",
    relisten.Slot: "start end rivals",
    relisten.Line: "text words final start end",
    relisten.Device: "number name rate channels default",
    relisten.Outcome: "id file transcript output error text",
    relisten.TrainingSummary: "seconds states left_out",
    relisten.Tuning: "before after held_out weights",
    relisten.Errors: "wer errors substitutions deletions insertions reference_words",
    relisten.Score: "wer interval syllable_error_rate character_error_rate speakers utterances alignments confusions "
    "missing extra against as_json",
    relisten.Comparison: "wer difference interval p_value",
    relisten.Perplexity: "perplexity tokens oov oov_rate hit_rates impossible pseudo",
    relisten.Branching: "words pairs mean median most busiest first_words last_words histogram",
    relisten.Demo: "spoken stock first_pass second_pass text",
}


def test_every_public_name_is_pinned():
    assert {getattr(relisten, name) for name in relisten.__all__} <= {*ARGUMENTS, *ATTRIBUTES, relisten.InputError}


def test_released_arguments_still_bind():
    for function, arguments in ARGUMENTS.items():
        positional, keywords = (part.split() for part in arguments.split("*"))
        bound = inspect.signature(function).bind(*positional, **{name: name for name in keywords})
        assert all(name == value for name, value in bound.arguments.items())


def test_released_attributes_still_exist():
    for kind, names in ATTRIBUTES.items():
        assert set(names.split()) <= {*dir(kind), *(field.name for field in dataclasses.fields(kind))}


def test_the_readmes_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(TEXT, "my-texts")
    shutil.copy(CLIP, "talk.wav")
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1], {})
    assert SPOKEN in capsys.readouterr().out
