"""AutoCAD's DXF."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from ..._errors import InputError
from ..._text import counted
from ..regions import limits
from .cells import filtered
from .gdal import Dataset
from .prj import crs_beside
from .source import Features, Layer, Source, damaged, dimension_of, head_of
from .text import utf8_copy

START = re.compile(r"(999[ \t]*[\r\n]+[^\r\n]*\s+)*0[ \t]*[\r\n]+SECTION\s")
_SETTINGS = {"DXF_ENCODING": "UTF-8", "DXF_INLINE_BLOCKS": "TRUE", "DXF_FEATURE_LIMIT_PER_BLOCK": "-1"}
_DRAWING = ""  # as the name of a block
_ROUND = ("CIRCLE", "ELLIPSE", "ARC")
_PARTS = ("VERTEX", "SEQEND", "ATTRIB", "ATTDEF", "ENDBLK", "ENDSEC", "EOF")


def layers(source: Source) -> list[Layer]:
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(?:ANSI_|DOS)(\d+)", head_of(source.path, 2**16), re.IGNORECASE)
    staged = utf8_copy(source, "input.dxf", page and f"cp{page[1].decode()}")
    _check(staged)
    attributes, geometries, _ = Dataset(source, str(staged), settings=_SETTINGS).read()
    on_paper = attributes.pop("PaperSpace").fillna(False).to_numpy(bool)
    if on_paper.any():
        source.warnings.append(f"Left out {counted(on_paper.sum(), 'object')} of its page layouts (paper space).")

    def layer(name: str, rows: np.ndarray, *, by_name_only: bool) -> Layer:
        return Layer(
            name,
            lambda: filtered(Features(attributes.iloc[rows], geometries[rows], crs_beside(source)), source),
            lambda: dimension_of(geometries[rows]),
            by_name_only,
        )

    parts = {str(name): rows[~on_paper[rows]] for name, rows in attributes.groupby("Layer").indices.items()}
    whole = layer(source.path.stem, np.flatnonzero(~on_paper), by_name_only=False)
    return [*(layer(name, rows, by_name_only=True) for name, rows in parts.items()), whole]


def _check(path: Path) -> None:
    """Hold the drawing to the limits as GDAL will unfold it: with short edges for arcs, and a copy for each insert."""
    sizes: dict[str, np.ndarray] = {}  # each block's own objects and vertices
    inserts: dict[str, Counter[str]] = {}
    block, kind = None, ""
    for kind, values, vertices in _entities(path):
        name = values.get("2", "").upper()
        if kind in ("SECTION", "BLOCK"):
            block = f"{name} " if kind == "BLOCK" else _DRAWING if name == "ENTITIES" else None
        elif block is not None and kind == "INSERT":
            copies = math.prod(max(1.0, _number(values.get(code, "1"))) for code in ("70", "71"))
            inserts.setdefault(block, Counter())[f"{name} "] += int(copies)
        elif block is not None:
            sizes[block] = sizes.get(block, 0) + np.array([kind not in _PARTS, vertices + 90 * (kind in _ROUND)])
    if kind != "EOF":
        raise damaged("it does not end in EOF")

    @cache
    def unfolded(block: str) -> np.ndarray:
        copies = (count * np.maximum(unfolded(inner), 1) for inner, count in inserts.get(block, {}).items())
        return np.minimum(sum(copies, sizes.get(block, np.zeros(2))), 1e15)

    try:
        objects, vertices = unfolded(_DRAWING)
    except RecursionError:
        raise InputError("One of its blocks contains itself. Explode the blocks, and export it again.") from None
    limits.check_rows(objects)
    limits.check_vertices(vertices)


def _entities(path: Path) -> Iterator[tuple[str, dict[str, str], float]]:
    """Each one's kind, the values of its codes, and no more vertices than GDAL will give it."""
    kind, values, vertices = "", dict[str, str](), 0.0
    with path.open(encoding="utf-8") as file:
        for code, value in zip(map(str.strip, file), map(str.strip, file), strict=False):
            if code == "0":
                yield kind, values, vertices - 2 * (kind in ("HATCH", "POLYLINE"))  # these have points of reference
                kind, values, vertices = value.upper(), {}, 0.0
                if kind == "EOF":
                    break
            elif code == "10":
                vertices += 1
            elif code == "42" and kind in ("LWPOLYLINE", "VERTEX"):  # the bulge of an edge that is an arc
                vertices += int(4 * math.degrees(math.atan(abs(_number(value)))))
            else:
                values[code] = value
    yield kind, values, vertices


def _number(text: str) -> float:
    return min(float(text), 1e15) if re.fullmatch(r"[-+]?\d{1,20}\.?\d*", text, re.ASCII) else 0.0
