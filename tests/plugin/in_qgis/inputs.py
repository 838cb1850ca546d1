"""Layers that are more than their files."""

import json
import math
import shutil

from qgis.core import QgsCoordinateReferenceSystem, QgsField, QgsVectorLayer
from qgis.PyQt.QtCore import QDate, QVariant

from .designer import Designer
from .user import QUICK, column, feature, square


def test_filter_unsaved_edits_and_virtual_fields_count(user):
    layer = user.add_sample("france")
    layer.setSubsetString("name LIKE 'A%'")
    layer.addExpressionField("length(name)", QgsField("letters", QVariant.Int))
    ids = {row["name"]: row.id() for row in layer.getFeatures()}
    layer.startEditing()
    layer.deleteFeature(ids["Alsace"])
    layer.changeAttributeValue(ids["Auvergne"], layer.fields().indexOf("name"), "Arvernie")
    layer.addFeature(feature(layer, square(1, 42), None, "Andorre", "AND", None))

    outputs, regions = user.solve(layer, DEMAND_FIELD="letters")
    assert sorted(column(regions, "name")) == ["Andorre", "Aquitaine", "Arvernie"]
    assert sum(column(QgsVectorLayer(outputs["BEAMS"]), "demand")) == 7 + 9 + 8
    assert [text for text in json.loads(outputs["SUMMARY"])["warnings"] if "needs a reflector" not in text] == []
    assert layer.isModified()


def test_curves_heights_and_a_crs_set_by_hand(user):
    """A circle of 100 km radius round the point of ETRS89-LAEA's origin, 10°E 52°N."""
    ring = "4221000 3210000 5 1, 4421000 3210000 5 1, 4221000 3210000 5 1"
    layer = user.add_memory("CurvePolygonZM?crs=EPSG:3857", [f"CurvePolygonZM(CircularStringZM({ring}))"])
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:3035"))
    _, regions = user.solve(layer)
    (region,) = regions.getFeatures()
    box = region.geometry().boundingBox()
    assert math.dist((box.center().x(), box.center().y()), (10, 52)) < 0.01
    assert math.isclose(box.height(), 200 / 111.27, rel_tol=0.002)


def test_awkward_fields_and_geometries_survive(user):
    fields = "fid:integer&field=geom:string&field=-x:string&field=tags:string[]&field=day:date&field=big:int8"
    rest = ["--kappa", ["a", "é"], QDate(2020, 2, 29), 2**60 + 1]
    bow_tie = "Polygon((4 45, 5 46, 5 45, 4 46, 4 45))"
    rows = [("", 7, "none", *rest), (square(0, 45), 7, "square", *rest), (bow_tie, 7, "tie", *rest)]
    layer = user.add_memory(f"Polygon?crs=EPSG:4326&field={fields}", *rows, name="../a/b|c")
    outputs, regions = user.solve(layer, NAME_FIELD="-x")
    assert column(regions, "status") == ["no polygon", "served", "served"]
    last = list(regions.getFeatures())[-1]
    assert all(value in last.attributes() for value in (7, "tie", "--kappa", '["a", "é"]', 2**60 + 1))
    assert "2020" in str(last["day"])
    assert outputs["SERVED"] == 2


def test_a_layer_without_a_crs_is_not_guessed_at(user):
    layer = user.add_memory("Polygon?crs=EPSG:2154", [square(600_000, 6_500_000, 50_000)])
    layer.setCrs(QgsCoordinateReferenceSystem())
    message = user.refusal(layer)
    assert "CRS" in message
    assert "--" not in message


def test_points_and_lines_are_regions(user):
    towns = user.add_memory("Point?crs=EPSG:4326&field=name:string", ["Point(1 45)", "a"], ["Point(9 45)", "b"])
    assert "Give “Largest reflector”, “Smallest radius” or “Pointing error”" in user.refusal(towns)
    assert "2 of 2 regions served by 2 beams" in user.run(user.open_dialog(**QUICK))
    (me := Designer(user)).settle()
    me.press(me.panel.on_map)
    me.click("a")
    assert "by 1 beam" in me.choose(me.panel.beams.give, f"Beam {me.beam_of()['b']}")
    assert user.solve(user.add_memory("LineString?crs=EPSG:4326", ["LineString(1 45, 2 46)"]))[0]["SERVED"] == 1


def test_no_file_but_a_closed_result_is_replaced(user):
    layer = user.add_sample("france")
    other = shutil.copy(user.data / "italy.gpkg", str(user.folder))
    assert "holds the input" in user.refusal(layer, OUTPUT=str(user.folder / "france.gpkg"))
    assert "is not a beam layout" in user.refusal(layer, OUTPUT=other)
    assert (user.folder / "italy.gpkg").read_bytes() == (user.data / "italy.gpkg").read_bytes()
    outputs, regions = user.solve(layer)
    user.add(regions)
    assert "is open in this project" in user.refusal(layer, OUTPUT=outputs["OUTPUT"])
