"""The QGIS styles that a result file embeds. QGIS applies them on opening it, and the plugin has no others."""

from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405

import numpy as np
import pandas as pd
import shapely

from .._draw.palette import UNSERVED_COLOUR, reflector_colour
from .._draw.scales import Class, classes_of
from .._model.layout import LayoutData
from .._model.tables import REGION_COLUMNS

_GEOMETRY_COLUMN = "geom"  # GDAL's name for it in a GeoPackage. QGIS finds a style by table and geometry column.
_ESTIMATES = {"peak_gain": "dBi", "edge_gain": "dBi", "min_gain": "dBi", "reflector_diameter": "m"}
_LINK_FIGURES = {"EIRP": "dBW", "C/I": "dB", "margin": "dB", "rain fade": "dB"}  # of a plan's columns in `regions`
_WHITE, _INK = "#ffffff", "#1a1a1a"
_AROUND_POINT, _OVER_CENTRE, _ANYWHERE_INSIDE = 0, 1, 4  # QGIS's numbers for label placements


def style_table(layout: LayoutData) -> pd.DataFrame:
    """The rows of the GeoPackage's `layer_styles` table."""
    options = layout.problem.options
    # Unused reflectors get a colour too, as far as an edit could need them, so that a beam moved to one stays visible.
    last = max(min(options.reflectors, len(layout.beams)), int(max(layout.beams["reflector"], default=1)))
    reflectors = range(1, last + 1)
    name_field = "part_label" if layout.problem.table.is_split else options.group_by or options.name_field
    dimension = int(shapely.get_dimensions(layout.regions.geometry.array).max())
    draw = (_point, _line, _area)[dimension]
    # Areas are pale but opaque: the input layer usually lies beneath, and would tint them with a colour of its own.
    shade = _tint if dimension == 2 else str
    symbols = {str(reflector): draw(shade(reflector_colour(reflector)), True) for reflector in reflectors}
    renderers = {"regions": _by_reflector(symbols | {"": draw(UNSERVED_COLOUR, False)})}
    units = _estimates([column for column in layout.regions.columns if column in REGION_COLUMNS])
    if layout.plan:
        figures = dict(zip(layout.plan.run.columns, _LINK_FIGURES.items(), strict=True))
        units |= {column: f"{unit}, estimate" for column, (_, unit) in figures.items()}
        units[layout.plan.run.columns[1]] += f", {layout.plan.options.pattern}"
        for column, (name, unit) in list(figures.items())[:3]:
            classes = classes_of(layout.regions[column].to_numpy(float), unit)
            classes = [found._replace(colour=shade(found.colour)) for found in classes]
            renderers[f"lowest {name}"] = _by_class(column, classes, draw)
    styles = {
        ("beams", "beams"): _with_units(_beams(reflectors), _estimates(layout.beams.columns)),
        **{
            ("regions", name): _with_units(_regions(renderer, name_field, dimension), units)
            for name, renderer in renderers.items()
        },
        ("conflicts", "conflicts"): _conflicts(),
    }
    first = {"regions": "lowest margin"} if layout.plan else {}
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": table,
            "f_geometry_column": _GEOMETRY_COLUMN,
            "styleName": name,
            "styleQML": tostring(style, encoding="unicode"),
            "styleSLD": "",
            "useAsDefault": name == first.get(table, table),
            "description": f"beamlayout's style for {name}",
            "owner": "",
            "ui": "",
            "update_time": "",
        }
        for (table, name), style in styles.items()
    )


def _estimates(columns: Iterable[str]) -> dict[str, str]:
    return {column: f"{_ESTIMATES[column]}, estimate" for column in columns if column in _ESTIMATES}


def _with_units(style: Element, units: dict[str, str]) -> Element:
    """An alias is the heading that QGIS shows for a column."""
    aliases = SubElement(style, "aliases")
    for column, unit in units.items():
        SubElement(aliases, "alias", field=column, name=f"{column} ({unit})")
    return style


def _beams(reflectors: range) -> Element:
    symbols = {}
    for reflector in reflectors:
        colour = reflector_colour(reflector)
        symbols[str(reflector)] = _symbol("fill", _fill(_rgba(colour, 0.12), _rgba(colour), width=0.6))
    # `attribute` gives null, and no error, if a user has deleted the column.
    text = """concat('B', "beam_id", ' · R', "reflector", if(attribute($currentfeature, 'locked'), ' · locked', ''))"""
    return _style(_by_reflector(symbols), _labels(text, size=10, bold=True, placement=_OVER_CENTRE, priority=10), text)


def _regions(renderer: Element, name_field: str | None, dimension: int) -> Element:
    if not name_field or not name_field.isprintable():  # XML cannot hold most control characters
        return _style(renderer)
    name, placement = _quoted(name_field), _ANYWHERE_INSIDE if dimension else _AROUND_POINT
    return _style(renderer, _labels(name, size=7, bold=False, placement=placement, priority=2), name)


def _area(colour: str, served: bool) -> Element:
    white, own = _rgba(_WHITE), _rgba(colour)
    if served:
        return _symbol("fill", _fill(own, white, width=0.2))
    return _symbol("fill", _fill(white, white, width=0), _fill(own, own, width=0.26, pattern="b_diagonal"))


def _line(colour: str, served: bool) -> Element:
    pattern = "solid" if served else "dash"
    return _symbol("line", _layer("SimpleLine", line_color=_rgba(colour), line_width="0.7", line_style=pattern))


def _point(colour: str, served: bool) -> Element:
    shape, outline = ("circle", _WHITE) if served else ("cross_fill", colour)
    marker = _layer("SimpleMarker", name=shape, color=_rgba(colour), outline_color=_rgba(outline), size="2.6")
    return _symbol("marker", marker)


def _conflicts() -> Element:
    renderer = Element("renderer-v2", type="singleSymbol")
    dashes = _layer("SimpleLine", line_color=_rgba(_INK, 0.75), line_width="0.35", line_style="dash")
    SubElement(renderer, "symbols").append(_symbol("line", dashes))
    return _style(renderer, title="""concat('B', "beam_a", ' and B', "beam_b")""")


def _style(renderer: Element, labels: Element | None = None, title: str | None = None) -> Element:
    """`title` is the expression by which the Identify tool and the attribute form name a feature."""
    root = Element("qgis", version="3.22.0", labelsEnabled=str(int(labels is not None)))
    root.set("styleCategories", "LayerConfiguration|Symbology|Labeling|Fields")
    root.append(renderer)
    if labels is not None:
        root.append(labels)
    if title:
        SubElement(root, "previewExpression").text = title
    return root


def _by_reflector(symbols: dict[str, Element]) -> Element:
    """The empty value stands for NULL, and for whatever else has no category."""
    renderer = Element("renderer-v2", type="categorizedSymbol", attr="reflector")
    categories, drawn = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for index, (value, symbol) in enumerate(symbols.items()):
        label = f"Reflector {value}" if value else "Unserved"
        SubElement(categories, "category", value=value, label=label, symbol=str(index), render="true")
        symbol.set("name", str(index))
        drawn.append(symbol)
    return renderer


def _by_class(column: str, classes: list[Class], draw: Callable[[str, bool], Element]) -> Element:
    """By rules, since a graduated style would leave out the regions that have no figure."""
    renderer = Element("renderer-v2", type="RuleRenderer")
    rules, drawn = SubElement(renderer, "rules", key="rules"), SubElement(renderer, "symbols")
    field = _quoted(column)
    for index, found in enumerate([*classes, None]):
        limits = ((">=", found.low), ("<", found.high)) if found else ()
        test = " AND ".join(f"{field} {sign} {limit!r}" for sign, limit in limits if np.isfinite(limit)) or "ELSE"
        label = found.label if found else "No transponder"
        SubElement(rules, "rule", key=f"rule-{index}", filter=test, label=label, symbol=str(index))
        drawn.append(symbol := draw(found.colour if found else UNSERVED_COLOUR, bool(found)))
        symbol.set("name", str(index))
    return renderer


def _quoted(column: str) -> str:
    return '"' + column.replace('"', '""') + '"'


def _symbol(kind: str, *layers: Element) -> Element:
    symbol = Element("symbol", type=kind, name="0", alpha="1", clip_to_extent="1")
    symbol.extend(layers)
    return symbol


def _fill(inside: str, outline: str, *, width: float, pattern: str = "solid") -> Element:
    return _layer("SimpleFill", color=inside, style=pattern, outline_color=outline, outline_width=f"{width:g}")


def _layer(layer_class: str, **properties: str) -> Element:
    layer = Element("layer", {"class": layer_class, "enabled": "1"})
    options = SubElement(layer, "Option", type="Map")
    for name, value in properties.items():
        SubElement(options, "Option", type="QString", name=name, value=value)
    return layer


def _override(parent: Element, setting: str, expression: str) -> None:
    properties = SubElement(SubElement(parent, "Option", type="Map"), "Option", name="properties", type="Map")
    override = SubElement(properties, "Option", name=setting, type="Map")
    for name, kind, value in (("active", "bool", "true"), ("type", "int", "3"), ("expression", "QString", expression)):
        SubElement(override, "Option", name=name, type=kind, value=value)


def _labels(expression: str, *, size: int, bold: bool, placement: int, priority: int) -> Element:
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    text = SubElement(settings, "text-style", fieldName=expression, isExpression="1", allowHtml="0")
    text.attrib |= {"fontSize": str(size), "fontSizeUnit": "Point", "textColor": _rgba(_INK), "textOpacity": "1"}
    # QGIS hands the weight to Qt, and Qt 5's bold is thin in Qt 6. To both, -1 is the font's normal weight.
    text.attrib |= {"fontFamily": "Arial", "fontWeight": "-1", "namedStyle": "Bold" if bold else ""}
    if bold:  # the named style is dropped on a computer that lacks the font
        _override(SubElement(settings, "dd_properties"), "Bold", "true")
    halo = SubElement(text, "text-buffer", bufferDraw="1", bufferColor=_rgba(_WHITE), bufferSizeUnits="MM")
    halo.attrib |= {"bufferSize": "0.9" if bold else "0.5", "bufferOpacity": "0.9" if bold else "0.6"}
    SubElement(settings, "text-format")
    SubElement(settings, "placement", placement=str(placement), priority=str(priority), centroidInside="1")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    return labeling


def _rgba(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def _tint(colour: str) -> str:
    return "#" + bytes(round(0.6 * channel + 0.4 * 255) for channel in bytes.fromhex(colour[1:])).hex()
