"""GML."""

import re

from .gdal import Dataset
from .source import Layer, Source, head_of
from .text import utf8_copy
from .xml_parsing import check_xml

# GDAL has no way to insist on GML. These words would hand the file to a driver that opens what it refers to.
POINTS_ELSEWHERE = re.compile(
    r"OGRVRTDataSource|VRTDataset|OGRWFSDataSource|WFS_Capabilities|GDAL_WMS|pds\.nasa\.gov|gdal_streamed_alg",
    re.IGNORECASE,
)


def layers(source: Source) -> list[Layer]:
    staged = utf8_copy(source, "input.gml")
    check_xml(staged)
    # The schema gives the fields' types. One that includes others is left out, and GDAL infers them.
    if (xsd := source.beside(".xsd")) and not re.search(rb"[<:]include\b|<!ENTITY", schema := head_of(xsd, 2**24)):
        staged.with_suffix(".xsd").write_bytes(schema)
    registry = staged.with_name("registry.xml")  # the built-in one lists schemas on the web
    registry.write_text("<gml_registry/>")
    settings = {"GML_DOWNLOAD_SCHEMA": "NO", "GML_DOWNLOAD_WFS_SCHEMA": "NO", "GML_REGISTRY": str(registry)}
    return Dataset(source, str(staged), settings=settings | {"GML_USE_SCHEMA_IMPORT": "NO"}).layers()
