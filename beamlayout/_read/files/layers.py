"""Tell a file's format by its content, list its layers, and choose one."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from ..._errors import InputError
from ..._model.columns import listed_names, match_name
from ..regions import limits
from . import archive, binary, delimited, geojson, gml, kml, shapefile
from .source import Features, Layer, Source, head_of
from .text import opening_text

_Reader = Callable[[Source], list[Layer]]

_FORMATS = "GeoPackage, Shapefile, GeoJSON, TopoJSON, FlatGeobuf, KML, KMZ, GML, file geodatabase or CSV with WKT"
_SIGNATURES: dict[bytes, _Reader] = {
    binary.SQLITE_SIGNATURE: binary.geopackage_layers,
    shapefile.SIGNATURE: shapefile.layers,
    b"fgb\x03fgb": binary.flatgeobuf_layers,
}
_XML_ROOT = re.compile(r"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")
# In a folder or an archive, a file with a sure extension must be readable. The others are often something else.
_SURE = {".gpkg", ".shp", ".geojson", ".topojson", ".fgb", ".kml", ".gml", ".geojsonl", ".geojsons"}
_LIKELY = {".json", ".xml", ".csv", ".tsv", ".txt"}


def layers_of(source: Source) -> list[Layer]:
    if source.path.is_dir() and not _is_geodatabase(source.path):
        return _layers_in_folder(source, source.path, unpacked=False)
    if source.path.is_file() and archive.is_archive(source.path):
        unpacked = archive.unpack(source.path, source.new_folder())
        if unpacked.is_dir() and not _is_geodatabase(unpacked):
            return _layers_in_folder(source, unpacked, unpacked=True)
        source = replace(source, path=unpacked)
    elif source.path.suffix.lower() in shapefile.SIDE_FILES and (shp := source.beside(".shp")):
        source = replace(source, path=shp)
    return _reader(source)(source)


def choose_layer(layers: list[Layer], wanted: str | None) -> Layer:
    if wanted is not None:
        names = [layer.name for layer in layers]
        return layers[names.index(match_name(wanted, names, "--layer", "layer"))]
    candidates = [layer for layer in layers if not layer.by_name_only]
    if len(candidates) != 1:
        candidates = [layer for layer in candidates if layer.has_polygons()]
    if len(candidates) > 1:
        names = [layer.name for layer in candidates]
        raise InputError(f"It has {len(names)} polygon layers. Choose one with --layer: {listed_names(names)}.")
    if not candidates:
        found = f" Its layers are: {listed_names([layer.name for layer in layers])}." if layers else ""
        raise InputError(f"It has no polygons, and regions must be areas.{found}")
    return candidates[0]


def _reader(source: Source) -> _Reader:
    if source.path.is_dir():
        return binary.geodatabase_layers
    head = head_of(source.path, 2**16)
    for signature, reader in _SIGNATURES.items():
        if head.startswith(signature):
            return reader
    text = opening_text(head)
    if text == "":
        raise InputError("The file is empty. Copy or export it again.")
    if text and text[0] in "{\x1e":
        return geojson.layers
    if text and text[0] == "<":
        return _xml_reader(text)
    if text and source.path.suffix.lower() not in _SURE:
        return delimited.layers
    raise InputError(f"It is damaged, or not a GIS file that beamlayout reads. Save it as {_FORMATS}.")


def _xml_reader(text: str) -> _Reader:
    root = match[1] if (match := _XML_ROOT.search(re.sub(r"(?s)<!--.*?(-->|$)", "", text))) else ""
    if root in ("kml", "Document", "Folder", "Placemark"):
        return kml.layers
    if gml.POINTS_ELSEWHERE.search(text):
        raise InputError("It is a VRT or the like, which only points to other data. Give that data itself.")
    if "opengis.net/gml" in text:
        return gml.layers
    kind = "a web page, perhaps from a failed download" if root.lower() == "html" else "XML, but neither KML nor GML"
    raise InputError(f"It is {kind}. Give a {_FORMATS}.")


def _is_geodatabase(folder: Path) -> bool:
    return (folder / "a00000001.gdbtable").is_file()


def _layers_in_folder(source: Source, folder: Path, *, unpacked: bool) -> list[Layer]:
    found = []
    for path in _data_files(folder):
        member = replace(source, path=path)
        try:
            layers = _reader(member)(member)
        except InputError as error:
            # Left to be chosen, so that another file is not silently read in its place.
            layers = [] if path.suffix.lower() in _LIKELY else [_broken_layer(path, error)]
        found += [(path, layer if unpacked else replace(layer, file=path)) for layer in layers]
    if not found:
        raise InputError(f"It holds no GIS file that beamlayout reads: no {_FORMATS}.")
    uses = Counter(layer.name for _, layer in found)
    return [
        layer if uses[layer.name] == 1 else replace(layer, name=_full_name(path.relative_to(folder), layer))
        for path, layer in found
    ]


def _full_name(path: Path, layer: Layer) -> str:
    return path.as_posix() if layer.name == path.stem else f"{path.as_posix()}/{layer.name}"


def _broken_layer(path: Path, error: InputError) -> Layer:
    def read() -> Features:
        raise InputError(f"{path.name}: {error}")

    return Layer(path.stem, read, lambda: True)


def _data_files(folder: Path) -> Iterator[Path]:
    seen = 0
    for parent, folders, files in os.walk(folder):
        seen += len(folders) + len(files)
        if seen > limits.MAX_ARCHIVE_FILES:
            raise InputError(f"It holds more than {limits.MAX_ARCHIVE_FILES:,} files. Give the one with the regions.")
        if _is_geodatabase(Path(parent)):
            folders.clear()
            yield Path(parent)
            continue
        folders[:] = sorted(name for name in folders if not archive.is_litter(name))
        paths = [Path(parent, name) for name in sorted(files) if not archive.is_litter(name)]
        yield from (path for path in paths if path.suffix.lower() in _SURE | _LIKELY and path.is_file())
