"""Stream XML, refusing entities, which can pull in other files or grow without bound."""

from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat

from ..._errors import InputError
from ..regions import limits
from .source import damaged


def parse_xml(
    path: Path, start: Callable[[str, dict[str, str]], None], end: Callable[[str], None], text: Callable[[str], None]
) -> None:
    """Tags arrive without their prefix, which files often fail to declare."""

    def refuse_entity(*_: object) -> None:
        raise InputError("It defines XML entities, which are not read. Export it again from a GIS.")

    parser = expat.ParserCreate("utf-8")
    parser.buffer_text, parser.buffer_size = True, 2**20
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = refuse_entity
    try:
        with path.open("rb") as file:
            while block := file.read(2**20):
                parser.Parse(block)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise damaged(error) from error


def check_xml(path: Path) -> None:
    """Check GML or KML against the limits, in a fraction of the time that reading it takes."""
    rows, vertices, dimension = 0, 0.0, 2
    per_word = 0.0  # vertices for each word of text in the present element

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal rows, per_word, dimension
        if "srsDimension" in attributes:
            dimension = 3 if attributes["srsDimension"] == "3" else 2
        per_word = {"coordinates": 1.0, "posList": 1 / dimension, "pos": 1 / dimension}.get(tag, 0.0)
        rows += tag in ("featureMember", "member")
        limits.check_rows(rows)

    def end(_: str) -> None:
        nonlocal per_word
        per_word = 0.0

    def text(words: str) -> None:
        nonlocal vertices
        if per_word:
            vertices += per_word * (len(words.replace(", ", ",").split()) - 1)  # a word may be cut between two calls
            limits.check_vertices(vertices)

    parse_xml(path, start, end, text)
