"""Points from a table's columns of longitude and latitude, or of x and y."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import shapely

from ..._errors import InputError
from .shapes import Cell, is_null

_DEGREES = (
    re.compile(r"\b(lon|long|lng|\w*longitud(e|ine|o)?|lange|laenge|la?e?ngengrad|lengtegraad|intptlong?)\b"),
    re.compile(r"\b(lat|\w*latitud(e|ine|o)?|breite|breitengrad|breedtegraad|intptlat)\b"),
)
_PLANE = (
    re.compile(r"\b(x|xcoord\w*|coordx|easting|rechtswert)\b"),
    re.compile(r"\b(y|ycoord\w*|coordy|northing|hochwert)\b"),
)
_NUMBER = r"\d+(?:[.,]\d*)?"
_DECIMAL = re.compile(rf"[-+]?({_NUMBER}|[.,]\d+)(E[-+]?\d\d?)?|-?\d{{1,3}}( \d{{3}})+[.,]\d+", re.ASCII)
_ANGLE = re.compile(
    rf"(?P<before>[-+NSEW]?)\s*({_NUMBER})(?:[°ºD:\s]+(?:({_NUMBER})(?:['′’:\s]+(?:({_NUMBER})[\"″”'′’]*)?)?)?)?"
    r"\s*(?P<after>[NSEW]?)",
    re.ASCII,
)


def coordinate_columns(header: Sequence[str], *, prefer_plane: bool) -> tuple[int, int] | None:
    """The positions of x and y. Of several that fit, the one with the shortest name."""
    words = [_words(name) if len(name) < 60 else "" for name in header]
    for patterns in (_PLANE, _DEGREES) if prefer_plane else (_DEGREES, _PLANE):
        xs, ys = ({at for at, name in enumerate(words) if pattern.search(name)} for pattern in patterns)
        if xs - ys and ys - xs:
            x, y = (min(found, key=lambda at: (len(words[at]), at)) for found in (xs - ys, ys - xs))
            return x, y
    return None


def _words(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return " ".join(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain).lower()))


def coordinate(text: str, hemispheres: str = "NSEW") -> float | None:
    """From `2.35`, `2,35`, `2.35°W` or `2°21'07"W`."""
    text = " ".join(text.upper().replace("−", "-").split())
    if _DECIMAL.fullmatch(text):
        return float(text.replace(",", ".").replace(" ", ""))
    if not (angle := _ANGLE.fullmatch(text)) or (side := angle["before"] + angle["after"]) not in (
        "",
        *"+-",
        *hemispheres,
    ):
        return None
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in angle.groups()[1:4])
    if max(minutes, seconds) > 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "S", "W") else 1)


def parse_points(xs: Sequence[Cell], ys: Sequence[Cell]) -> np.ndarray:
    """A row that lacks either coordinate has no point."""
    points = np.full((len(xs), 2), np.nan)
    for axis, (cells, hemispheres) in enumerate(((xs, "EW"), (ys, "NS"))):
        for row, (place, text) in enumerate(cells):
            if not is_null(text):
                if (value := coordinate(text, hemispheres)) is None:
                    raise InputError(
                        f"{place} has {text[:40]!r} for its {('longitude or x', 'latitude or y')[axis]}. Write a "
                        f"number, such as 12.5 or 12°30'{hemispheres[0]}."
                    )
                points[row, axis] = value
    return np.where(np.isnan(points).any(axis=1), np.array(None), shapely.points(points))
