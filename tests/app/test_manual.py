"""The manual's commands and sketches run, its links and source paths lead somewhere, and it has the whole API."""

import inspect
import re
import shlex
import shutil

import numpy as np
import pytest
import typer

import relisten
from relisten.cli import app
from relisten.decoder.first_pass import registry
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.expansion import expand_lattice
from support.documents import pdf
from support.engines import WAV2VEC2, WHISPER, open_recogniser
from support.external import NBEST
from support.outside import ROOT
from support.sailing import CLIP, SPOKEN, TEXT
from support.treebanks import as_conllu, as_text, sentences

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
# These need a microphone, a cluster, a trained acoustic model or much data. Other tests run them; here they are parsed.
ONLY_PARSED = re.compile(r"listen |recipe |acoustic|--scheduler|--memory|shared/data")
TEXTS = "my-documents my-texts notes.txt books.txt slides.txt small.txt dev.txt test.txt held-out.txt archive.tar.xz"
SOURCE_PATH = re.compile(r"`((?:acoustic|app|assets|common|decoder|lexicon|lm|recipes|tests|\.ci)/[\w./-]+)`")


def commands(page):
    """The arguments of each `relisten` command in a page's shell blocks."""
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    return re.findall(r"(?:^|\| )relisten (.*)", "".join(blocks), re.MULTILINE)


@pytest.fixture
def users_files(model, tmp_path, monkeypatch):
    """Makes the files that the manual's commands name, in the working folder."""
    monkeypatch.chdir(tmp_path)
    text = f"{TEXT.read_text()}\nThe anchor lay in the harbour under the sail.\n"
    files = dict.fromkeys([*TEXTS.split(), "manuals/a", "notes/a", "library/a", "books/a"], text)
    files |= dict.fromkeys(["references.tsv", "hyp.tsv", "baseline.tsv", "my-corpus/text"], f"a\t{SPOKEN}\n")
    files |= dict.fromkeys(["references.txt", "translations.txt", "transcripts/a.txt"], f"{SPOKEN}\n")
    files |= {"call.stm": "call 1 ann 0.0 2.0 reef the jib\n", "call.ctm": "call 1 0.5 0.4 reef\n"}
    files |= {
        "treebank.conllu": as_conllu(sentences(0, 12)),
        "debates/a": as_text(sentences(1, 30)),
        "lists.jsonl": NBEST,
    }
    files |= {"news.txt": "Học sinh học sinh học.", "words.txt": "học sinh\nthe\n", "more.txt": "talk.wav\n"}
    files |= {"raw.txt": "箸を使う。", "general.txt": "橋 を 見る\n川 を 見る\n", "terms.txt": "箸\n使う\n"}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content)
    for name in (
        "talk.wav",
        "talk.m4a",
        "visit.m4a",
        *(f"{one}/a.flac" for one in ("my-recordings", "recordings", "chapter", "my-corpus")),
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(CLIP, tmp_path / name)
    (tmp_path / "manual.pdf").write_bytes(pdf([[(700, SPOKEN)]]))
    shutil.copytree(model, tmp_path / "my-model")


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if commands(page)])
def test_the_commands_run(run, users_files, tmp_path, name):
    for line in commands(PAGES[name]):
        line, _, saved = line.partition(" > ")
        arguments = shlex.split(line, comments=True)
        if ONLY_PARSED.search(line):
            command = typer.main.get_command(app)
            while hasattr(command, "commands"):
                command = command.commands[arguments.pop(0)]
            command.make_context("relisten", arguments)
            continue
        arguments = [WHISPER if one in ("whisper-base", "whisper-small") else one for one in arguments]
        for engine in {WHISPER, WAV2VEC2}.intersection(arguments):
            open_recogniser(engine)
        if arguments[0] == "build" and "--base" not in arguments:
            arguments += "--base", "none"  # the stock base takes seconds each time
        result = run(*arguments)
        assert result.status == 0, f"{line}: {result.err}"
        if saved:
            (tmp_path / saved).write_text(result.out)


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[name].read_text()):
        text = (PAGES[name].parent / (file or name)).read_text()
        headings = [
            re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in re.findall(r"^#+ (.*)", text, re.M)
        ]
        assert anchor in ("", *headings), f"{file}#{anchor}"


def test_the_readme_links_to_every_page():
    linked = re.findall(r"\]\(docs/([\w.-]+)", PAGES["README.md"].read_text())
    assert set(PAGES) - set(linked) == {"README.md"}


@pytest.mark.parametrize("name", PAGES)
def test_source_paths_exist(name):
    paths = set(SOURCE_PATH.findall(PAGES[name].read_text())) - {"acoustic/acoustic.json"}  # that is in a model folder
    assert [path for path in paths if not (ROOT / path).exists()] == []


@pytest.fixture
def sketches():
    """The names that the architecture page's Python blocks define."""
    names = {}
    for block in re.findall(r"^```python\n(.*?)^```", PAGES["architecture.md"].read_text(), re.DOTALL | re.MULTILINE):
        exec(block, names)
    return names


def test_the_sketched_engine_follows_the_language_model(sketches, monkeypatch, tmp_path):
    monkeypatch.setitem(registry._ENGINES, "hello", sketches["HelloSpec"])
    (tmp_path / "text.txt").write_text("yellow\n" * 50)
    relisten.train_lm(tmp_path / "text.txt", tmp_path / "yellow.rlm", order=2)
    assert relisten.Recogniser(engine="hello").transcribe(CLIP).text == "Hello"
    assert relisten.Recogniser(engine="hello", lm=tmp_path / "yellow.rlm").transcribe(CLIP).text == "Yellow"


def test_the_sketched_language_model_rescores_a_lattice(sketches):
    lattice = Lattice.from_arcs(
        ["key", "quay"], [0, 1], source=[0, 0], target=[1, 1], word=[0, 1], acoustic=[0, -1], start=0, end=1
    )
    log_probabilities = np.log(np.tile(np.float32([0.01, 0.01, 0.28, 0.1, 0.6]), (5, 1)))
    model = sketches["DenseBigram"](["key", "quay"], log_probabilities)
    expanded, _ = expand_lattice(lattice, model, Weights())
    assert best_paths(expanded, Weights())[0].text == "quay"


def test_the_api_page_has_every_name_and_argument():
    page = PAGES["api.md"].read_text()
    for name in relisten.__all__:
        assert re.search(rf"`{name}\b", page), name
        function = getattr(relisten, name)
        if inspect.isfunction(function):
            assert all(re.search(rf"\b{one}\b", page) for one in inspect.signature(function).parameters), name
