"""Results with parts, locks and points, as QGIS draws them."""

import os
import subprocess

from qgis.core import QgsVectorLayer

from .drawing import drawn_labels, drawn_symbols
from .user import QUICK, column, square


def test_a_split_region_is_labelled_once_for_each_beam_and_a_lock_shows(user):
    layer = user.add_memory("Polygon?crs=EPSG:4326&field=name:string", (square(0, 0, 4), "Wide"))
    options = {"SPLIT_RADIUS": 0.2, "MIN_RADIUS": 0.3, "ITERATIONS": 50, "METHOD": "auto"}
    first, _ = user.solve(layer, **options)
    outputs, regions = user.solve(layer, **options, START=first["OUTPUT"], LOCK="1")
    assert drawn_labels(regions) == {"Wide"}
    assert column(regions, "part_label").count("Wide") == outputs["BEAM_COUNT"] < regions.featureCount()
    labels = drawn_labels(QgsVectorLayer(outputs["BEAMS"]))
    assert [label[:2] for label in labels if label.endswith("locked")] == ["B1"]
    assert len(labels) == outputs["BEAM_COUNT"]


def test_points_and_lines_open_coloured_and_labelled(user):
    for number, shapes in enumerate(
        [("Point(0 0)", "Point(120 30)"), ("LineString(0 0, 1 0)", "LineString(120 30, 121 30)")]
    ):
        source, result = user.folder / f"{number}.csv", user.folder / f"{number}.gpkg"
        source.write_text('name,wkt\nNear,"{}"\nFar,"{}"\n'.format(*shapes))
        options = ["--longitude", "0", "--min-radius", "0.3", "--iterations", "1", "--method", QUICK["METHOD"]]
        variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        command = [os.environ["BEAMLAYOUT_PYTHON"], "-m", "beamlayout", "solve", source, "-o", result, *options]
        subprocess.run(command, check=True, capture_output=True, env=variables)
        regions = QgsVectorLayer(f"{result}|layername=regions")
        assert [symbol.color().name() for _, symbol in drawn_symbols(regions)] == ["#0072b2", "#595959"]
        assert {int(symbol.type()) for _, symbol in drawn_symbols(regions)} == {number}  # marker, then line
        assert drawn_labels(regions) == {"Near", "Far"}
