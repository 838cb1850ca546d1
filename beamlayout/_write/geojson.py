"""GeoJSON, as RFC 7946 has it: the beams' footprints."""

from pathlib import Path

import pyogrio

from .._gdal.quiet import quietly
from .._model.layout import LayoutData


def write(layout: LayoutData, path: Path) -> None:
    with quietly():
        pyogrio.write_dataframe(layout.beams, path, layer="beams", driver="GeoJSON", layer_options={"RFC7946": "YES"})
