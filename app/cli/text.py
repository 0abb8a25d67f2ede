"""The `text` command."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

import relisten
from relisten.cli.options import Encoding, Language, Texts
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log

if TYPE_CHECKING:
    from relisten import TextTerm


def text(
    texts: Texts,
    written: Annotated[bool, typer.Option("--written", help="Show the prose as it was extracted.")] = False,
    terms: Annotated[
        bool, typer.Option("--terms", help="List the rare words, with counts, spellings and pronunciations.")
    ] = False,
    language: Language = "en",
    encoding: Encoding = None,
) -> None:
    """Show what a model would learn from documents: their spoken sentences."""
    if written and terms:
        raise typer.BadParameter("give --written or --terms, not both")
    if terms and language != "en":
        raise InputError("only in English can rare words be told; leave out --terms")
    if terms:
        found = relisten.text_terms(texts, encoding=encoding)
        _print_lines(_term_table(found))
        if not found:
            log.info("the text has no word that is rare in general English")
        return
    if written:
        lines = (prose.strip("\n") + "\n" for prose in relisten.written_text(texts, encoding=encoding) if prose.strip())
        is_empty = not _print_lines(lines)
    else:
        is_empty = not _print_lines(relisten.spoken_text(texts, language=language, encoding=encoding))
    if is_empty:
        raise InputError(f"{first_few([str(path) for path in texts])}: no words found; give documents with prose")


def _term_table(terms: "list[TextTerm]") -> Iterator[str]:
    """Yield a table of tab-separated columns, which `--words` and `--hotwords` can read."""
    yield "term\tcount\tspellings\tsaid as\tsource\tarpabet"
    for term in terms:
        source = "guessed" if term.guessed else "dictionary"
        cells = (term.written, str(term.count), ", ".join(term.spellings), term.spoken)
        yield "\t".join((*cells, source if term.pronunciations else "none", ", ".join(term.pronunciations)))


def _print_lines(lines: Iterable[str]) -> int:
    """Print the lines, and return how many there were."""
    count = 0
    for line in lines:
        print(line)
        count += 1
    return count
