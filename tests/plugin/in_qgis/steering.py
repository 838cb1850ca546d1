"""Results with parts, locks, points and plans, as QGIS draws them."""

import os
import subprocess

import processing
from qgis.core import QgsExpression, QgsExpressionContext, QgsProject, QgsVectorLayer

from .drawing import drawn_labels, drawn_symbols
from .user import QUICK, column, square


def run_command(*arguments):
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    command = [os.environ["BEAMLAYOUT_PYTHON"], "-m", "beamlayout", *arguments]
    subprocess.run(command, check=True, capture_output=True, env=variables)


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
        run_command("solve", source, "-o", result, *options)
        regions = QgsVectorLayer(f"{result}|layername=regions")
        assert [symbol.color().name() for _, symbol in drawn_symbols(regions)] == ["#0072b2", "#595959"]
        assert {int(symbol.type()) for _, symbol in drawn_symbols(regions)} == {number}  # marker, then line
        assert drawn_labels(regions) == {"Near", "Far"}


def test_a_plan_opens_as_a_map_of_margins_and_is_checked_with_its_unsaved_edits(user):
    shapes = (square(0, 0, 1), "Near"), (square(20, 0, 1), "East"), (square(120, 0, 1), "Far")
    outputs, _ = user.solve(user.add_memory("Polygon?crs=EPSG:4326&field=name:string", *shapes), LONGITUDE="0")
    run_command("plan", outputs["OUTPUT"], "-o", plan := user.folder / "plan.gpkg")
    regions = QgsVectorLayer(f"{plan}|layername=regions")
    assert {"regions", "lowest EIRP", "lowest C/I", "lowest margin"} <= set(regions.listStylesInDatabase()[2])
    *classes, rest = regions.renderer().rootRule().children()
    context, matches = QgsExpressionContext(), []
    for feature in regions.getFeatures():
        context.setFeature(feature)
        matches.append(sum(bool(QgsExpression(rule.filterExpression()).evaluate(context)) for rule in classes))
    assert (matches, rest.isElse(), rest.label()) == ([1, 1, 0], True, "No transponder")

    QgsProject.instance().addMapLayer(table := QgsVectorLayer(f"{plan}|layername=transponders"))
    assert processing.run("beamlayout:check", {"INPUT": regions})["VALID"]
    table.startEditing()
    table.changeAttributeValue(1, table.fields().indexOf("power"), 1e-6)
    assert processing.run("beamlayout:check", {"INPUT": regions})["VIOLATION_COUNT"] == 1
    table.rollBack()
