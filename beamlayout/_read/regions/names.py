"""Guess which field holds the regions' names."""

import re

import pandas as pd

from ..._model.columns import folded

STRAY_COLUMN = "other_geometry"  # where a row's points or lines are kept, as WKT
_WORDS = (
    "name",
    "nom",
    "nombre",
    "nome",
    "naam",
    "navn",
    "namn",
    "nazwa",
    "nazev",
    "nimi",
    "label",
    "libelle",
    "title",
)
_WORD_INSIDE = re.compile(rf"name|(^|[^a-z])({'|'.join(_WORDS)}|nm|nam|lib)([^a-z]|$)")
_LONGEST = 80  # characters; longer texts are descriptions


def guess_name_field(table: pd.DataFrame) -> str | None:
    """A field called `name`; or else the most telling one with such a word in it; or else one of distinct texts."""
    ranked = []
    for position, (field, column) in enumerate(table.items()):
        if field in ("geometry", STRAY_COLUMN) or (values := column.dropna()).empty:
            continue
        key = folded(str(field))
        is_text = pd.api.types.infer_dtype(values) == "string"
        if is_text and (values := values[values.str.strip() != ""]).empty:
            continue
        if key == "name":
            ranked.append((0, 0.0, position, field))
        elif is_text and values.str.len().median() <= _LONGEST:
            distinct, wordy = values.nunique() / len(table), values.str.contains(r"[^\W\d_]{3}").mean() > 0.5
            if key in _WORDS or _WORD_INSIDE.search(key):
                ranked.append((1 if key in _WORDS else 2, -round(distinct, 1), position, field))
            elif distinct >= 0.9 and not values.str.match(r"\d{4}-\d\d-\d\d").all():
                ranked.append((3 if wordy else 4, 0.0, position, field))
    return str(min(ranked)[-1]) if ranked else None
