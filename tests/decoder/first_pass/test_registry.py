"""Which engine a user's arguments select, and what they are told if none can serve."""

import os
import socket
import subprocess
import sys

import pytest

import relisten
from relisten import InputError
from relisten.decoder.first_pass.ctc.spec import CtcSpec
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.first_pass.sphinx.spec import SphinxSpec
from relisten.decoder.first_pass.whisper.spec import WhisperSpec
from relisten.decoder.options import RecognitionOptions
from support import jargon
from support.sailing import CLIP, TEXT


def test_a_folder_remembers_its_engine_and_the_argument_overrides_it(tmp_path, model):
    relisten.build(TEXT, tmp_path, engine="whisper-tiny", base="none")
    for folder, engine, expected in [
        (None, None, SphinxSpec),
        (None, "openai/whisper-large-v3", WhisperSpec),
        (None, "wav2vec2-base-960h", CtcSpec),
        (tmp_path, "facebook/wav2vec2-base-960h", CtcSpec),
        (model, None, SphinxSpec),
        (model, "whisper-base", WhisperSpec),
        (tmp_path, None, WhisperSpec),
        (tmp_path, "sphinx", SphinxSpec),
    ]:
        assert type(find_engine(RecognitionOptions(engine=engine).with_inputs(model=folder))) is expected


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ({"engine": "wisper-tiny"}, "such as whisper-tiny"),
        ({"engine": "pocketsphinx"}, "give --engine sphinx"),
        ({"language": "vi"}, "--engine whisper-base"),
        ({"threads": 0}, "choose from 1"),
    ],
)
def test_wrong_arguments_get_a_remedy(arguments, remedy):
    with pytest.raises(InputError, match=remedy):
        relisten.Recogniser(**arguments)


def test_the_language_must_be_the_models(model):
    assert RecognitionOptions().with_inputs(model=model, language="en").language == "en"
    with pytest.raises(InputError, match="is a model of en, not pt"):
        relisten.Recogniser(model, language="pt")


def batch_errors(cache, port):
    """What two workers print on stderr, apart from progress, if the hub is at a local port."""
    command = [sys.executable, "-m", "relisten", "transcribe", CLIP, jargon.CLIP, "--engine", "whisper-tiny", "-j", "2"]
    environment = os.environ | {"RELISTEN_CACHE": str(cache), "HF_ENDPOINT": f"http://127.0.0.1:{port}"}
    done = subprocess.run(command, env=environment | {"NO_PROXY": "127.0.0.1"}, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    return [line for line in done.stderr.splitlines() if "for this first use only" not in line]


def test_a_batch_with_no_network_or_a_damaged_cache_gets_one_line(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        port = deaf.getsockname()[1]
        [offline] = batch_errors(tmp_path, port)
        [lock] = tmp_path.glob("networks/*.lock")
        lock.with_suffix("").mkdir()
        [damaged] = batch_errors(tmp_path, port)
    assert "Hugging Face is out of reach" in offline
    assert "is damaged; delete the folder" in damaged
