"""From text to a model folder."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic import stock
from relisten.common.atomic import atomic_folder, write_text
from relisten.common.errors import InputError, reading
from relisten.common.progress import log, muted, some
from relisten.common.text import PathLike, as_paths
from relisten.decoder.first_pass_grammars import GRAMMARS, check_grammar, write_grammar
from relisten.decoder.model_folder import LANGUAGES, ModelFolder, files_of
from relisten.decoder.training_text import read_corpus
from relisten.lexicon.dictionary import look_up, read_dictionary, write_dictionary
from relisten.lm.corpus import RESERVED
from relisten.lm.counting import count_ngrams
from relisten.lm.formats.rlm import write_rlm
from relisten.lm.ngrams import check_order
from relisten.lm.smoothing.methods import Smoothing

_LEFT_OUT = "left-out.txt"
_FEW_WORDS = 5_000


@dataclass(frozen=True)
class BuildSummary:
    """The running `words` read, the `vocabulary` that can be recognised, and the words `left_out`, commonest first."""

    words: int
    vocabulary: int
    left_out: tuple[str, ...]


def build(
    texts: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    language: str = "en",
    base: str = "none",
    order: int = 5,
    encoding: str | None = None,
    first_pass: str = "trigram",
    floor: float | None = None,
) -> BuildSummary:
    """Make a model folder from text files, folders or archives: a small model for pass 1, one of `order` for pass 2.

    `base="none"` uses the text alone, so only its words can be recognised. A model already at `output` is replaced
    once the new one is whole; any other content there is refused. `floor` is that of a "word-pair" `first_pass`.
    """
    folder = Path(output)
    if base != "none":
        raise InputError(f"base {base!r} is not available; use --base none to build from the text alone")
    if language not in LANGUAGES:
        raise InputError(f"language {language!r} cannot be recognised; choose from: {', '.join(LANGUAGES)}")
    check_order(order)
    check_grammar(first_pass, floor)
    _check_replaceable(folder)
    paths = as_paths(texts)
    if any(folder.resolve().is_relative_to(path.resolve()) for path in paths):
        raise InputError(f"{folder}: is among the texts, so the next build would read it; put the model elsewhere")
    corpus = read_corpus(paths, language, encoding)
    frequency = dict(zip(corpus.words[len(RESERVED) :], corpus.frequencies()[len(RESERVED) :].tolist(), strict=True))
    lexicon = look_up(frequency, read_dictionary(stock.DICTIONARY))
    if not lexicon:
        raise InputError(f"{some(list(map(str, paths)))}: no word is in the English dictionary; give English text")
    left_out = sorted(frequency.keys() - lexicon.keys(), key=lambda word: (-frequency[word], word))
    with atomic_folder(folder) as scratch:
        log.info("counting n-grams in %s words", f"{sum(frequency.values()):,}")
        counts = count_ngrams(corpus.limited_to(lexicon), max(order, GRAMMARS[first_pass]))
        model = ModelFolder.new(scratch, language)
        write_dictionary(lexicon, model.lexicon)
        with muted():  # a remark on the discounts would come twice
            write_grammar(counts, first_pass, floor, model.first_pass)
        write_rlm(Smoothing()(counts.up_to(order)), model.second_pass)
        write_text(scratch / _LEFT_OUT, "".join(f"{word}\t{frequency[word]}\n" for word in left_out))
        model.write_manifest()
        _check_replaceable(folder)
    if left_out:
        log.warning("no pronunciation, so never recognised: %s (listed in %s)", some(left_out), folder / _LEFT_OUT)
    if floor == 0:
        log.warning("the grammar is strict: at a pair of words that the text lacks, the rest of a phrase may be lost")
    if len(lexicon) < _FEW_WORDS:
        log.warning("the model can recognise only the %s words of this text; free speech needs far more", len(lexicon))
    return BuildSummary(sum(frequency.values()), len(lexicon), tuple(left_out))


def _check_replaceable(folder: Path) -> None:
    with reading(folder):
        if folder.resolve() == Path.cwd():
            raise InputError(f"{folder}: is the current folder, which a build would replace; name a new folder")
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file; name a new folder for the model")
        names = {path.name for path in folder.iterdir()} if folder.exists() else set()
    own = files_of(folder)
    if foreign := sorted(names - own - ({_LEFT_OUT, ".DS_Store"} if own else set())):
        raise InputError(f"{folder}: holds files that no build wrote ({some(foreign)}); name a new folder")
