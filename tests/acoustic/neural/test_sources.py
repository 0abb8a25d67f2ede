import hashlib
import os
import shutil
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from relisten.acoustic.neural.sources import ModelSource, resolve_source
from relisten.common.errors import InputError
from support.scripted_ctc import write_export

OPEN_MODEL = """
import sys
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.common.errors import InputError
try:
    network = WhisperNetwork.open(sys.argv[1])
except InputError as error:
    sys.exit(str(error))
print(network.fingerprint, *sorted({"huggingface_hub", "onnx"} & set(sys.modules)))
"""


FIND_ENGINE = """
import sys
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.options import RecognitionOptions
print(find_engine(RecognitionOptions(engine=sys.argv[1])).fingerprint, "huggingface_hub" in sys.modules)
"""


def open_in_new_process(name, port, program=OPEN_MODEL):
    """The hub's client reads its address once, when it is imported."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("HF_")}
    environment |= {"HF_ENDPOINT": f"http://127.0.0.1:{port}", "HF_HUB_DISABLE_IMPLICIT_TOKEN": "1"}
    environment["HF_HOME"] = f"{environment['RELISTEN_CACHE']}-hub"
    return subprocess.run([sys.executable, "-c", program, name], env=environment, capture_output=True, text=True)


@pytest.fixture
def hub(checkpoint):
    """A stand-in for Hugging Face with one model, maker/whisper. It lists the files that it has sent."""
    sent = []

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            repository, _, name = self.path.partition("/resolve/")
            file = checkpoint / name.partition("/")[2]
            found = repository == "/maker/whisper" and file.is_file()
            content = file.read_bytes() if found else b""
            self.send_response(200 if found else 404)
            if not found:
                self.send_header("X-Error-Code", "EntryNotFound" if repository == "/maker/whisper" else "RepoNotFound")
            self.send_header("X-Repo-Commit", "a" * 40)
            self.send_header("ETag", f'"{hashlib.sha256(content).hexdigest()}"')
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            if self.command == "GET" and found:
                sent.append(file.name)
                self.wfile.write(content)

        do_GET = do_HEAD

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.sent = sent
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_names_ids_and_folders_are_told_apart(checkpoint, monkeypatch):
    monkeypatch.chdir(checkpoint.rename(checkpoint.with_name("whisper-base")).parent)
    assert resolve_source("whisper-base") == ModelSource(hub_id="openai/whisper-base")
    assert resolve_source("./whisper-base") == ModelSource(folder=checkpoint.with_name("whisper-base"))
    assert resolve_source("maker/model-v2.en") == ModelSource(hub_id="maker/model-v2.en")


@pytest.mark.parametrize("name", ["wisper-smal", "/no/such/folder", "./missing", "a/b/c", ""])
def test_a_wrong_name_is_refused_without_the_network(name):
    suggestion = "whisper-small" if name == "wisper-smal" else "whisper-base"
    with pytest.raises(InputError, match=f"no such model or folder; give a name such as {suggestion},"):
        resolve_source(name)


def test_a_folder_without_a_model_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"is not a folder with config\.json"):
        resolve_source(tmp_path)


def test_only_data_files_are_fetched_and_only_once(hub, checkpoint, cache):
    (checkpoint / "pytorch_model.bin").write_text("pickle")
    (checkpoint / "modeling.py").write_text("code")
    first = open_in_new_process("maker/whisper", hub.server_port)
    assert first.returncode == 0, first.stderr
    assert sorted(hub.sent) == ["config.json", "generation_config.json", "model.safetensors", "tokenizer.json"]
    assert not list(cache.rglob("*.safetensors"))
    second = open_in_new_process("maker/whisper", hub.server_port)
    assert second.stdout.split() == first.stdout.split()[:1]


def test_an_ids_engine_is_told_from_its_files_and_then_from_the_cache(hub, checkpoint, cache):
    shutil.rmtree(checkpoint)
    write_export(checkpoint, "A B", "onnx/model.onnx")
    first = open_in_new_process("maker/whisper", hub.server_port, FIND_ENGINE)
    assert first.stdout.startswith("ctc "), first.stderr
    assert "model.onnx" in hub.sent
    second = open_in_new_process("maker/whisper", hub.server_port, FIND_ENGINE)
    assert second.stdout.split() == [*first.stdout.split()[:2], "False"]


def test_another_kind_of_model_is_refused_before_its_weights_are_fetched(hub, checkpoint, cache):
    (checkpoint / "config.json").write_text('{"model_type": "bert"}')
    refusal = open_in_new_process("maker/whisper", hub.server_port).stderr
    assert refusal == "maker/whisper: its model type is 'bert', not 'whisper'; name a whisper model\n"
    assert hub.sent == ["config.json"]


def test_an_unknown_id_gets_one_line(hub, cache):
    (line,) = open_in_new_process("maker/missing", hub.server_port).stderr.splitlines()
    assert line.startswith("maker/missing: no such folder, and Hugging Face has no such public model")


def test_no_network_gets_one_line(cache):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        (line,) = open_in_new_process("whisper-tiny", deaf.getsockname()[1]).stderr.splitlines()
    assert line.startswith("openai/whisper-tiny: cannot be downloaded, as Hugging Face is out of reach")
