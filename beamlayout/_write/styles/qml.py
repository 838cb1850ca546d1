"""The pieces of a QGIS style, as its XML spells them."""

from xml.etree.ElementTree import Element, SubElement  # nosec B405

WHITE, INK = "#ffffff", "#1a1a1a"
AROUND_POINT, OVER_CENTRE, ANYWHERE_INSIDE = 0, 1, 4  # QGIS's numbers for label placements


def style(renderer: Element | None, labeling: Element | None = None, title: str | None = None) -> Element:
    """`title` is the expression by which the Identify tool and the attribute form name a feature."""
    root = Element("qgis", version="3.22.0", labelsEnabled=str(int(labeling is not None)))
    root.set("styleCategories", "LayerConfiguration|Symbology|Labeling|Fields|Forms|AttributeTable")
    root.extend(part for part in (renderer, labeling) if part is not None)
    if title:
        SubElement(root, "previewExpression").text = title
    return root


def quoted(column: str) -> str:
    return '"' + column.replace('"', '""') + '"'


def symbol(kind: str, *layers: Element) -> Element:
    element = Element("symbol", type=kind, name="0", alpha="1", clip_to_extent="1")
    element.extend(layers)
    return element


def fill(inside: str, outline: str, *, width: float, pattern: str = "solid") -> Element:
    return layer("SimpleFill", color=inside, style=pattern, outline_color=outline, outline_width=f"{width:g}")


def layer(layer_class: str, **properties: str) -> Element:
    return with_options(Element("layer", {"class": layer_class, "enabled": "1"}), **properties)


def with_options(element: Element, **properties: str) -> Element:
    options = SubElement(element, "Option", type="Map")
    for name, value in properties.items():
        SubElement(options, "Option", type="QString", name=name, value=value)
    return element


def _override(parent: Element, setting: str, expression: str) -> None:
    properties = SubElement(SubElement(parent, "Option", type="Map"), "Option", name="properties", type="Map")
    override = SubElement(properties, "Option", name=setting, type="Map")
    for name, kind, value in (("active", "bool", "true"), ("type", "int", "3"), ("expression", "QString", expression)):
        SubElement(override, "Option", name=name, type=kind, value=value)


def labels(
    expression: str, *, size: int, bold: bool, placement: int, priority: int, point: str = "", always: bool = False
) -> Element:
    """`point` is an expression for where each goes. With `always`, none gives way to another."""
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    text = SubElement(settings, "text-style", fieldName=expression, isExpression="1", allowHtml="0")
    text.attrib |= {"fontSize": str(size), "fontSizeUnit": "Point", "textColor": rgba(INK), "textOpacity": "1"}
    # QGIS hands the weight to Qt, and Qt 5's bold is thin in Qt 6. To both, -1 is the font's normal weight.
    text.attrib |= {"fontFamily": "Arial", "fontWeight": "-1", "namedStyle": "Bold" if bold else ""}
    if bold:  # the named style is dropped on a computer that lacks the font
        _override(SubElement(settings, "dd_properties"), "Bold", "true")
    halo = SubElement(text, "text-buffer", bufferDraw="1", bufferColor=rgba(WHITE), bufferSizeUnits="MM")
    halo.attrib |= {"bufferSize": "0.9" if bold else "0.5", "bufferOpacity": "0.9" if bold else "0.6"}
    SubElement(settings, "text-format")
    place = SubElement(settings, "placement", placement=str(placement), priority=str(priority), centroidInside="1")
    if point:
        place.attrib |= {"geometryGenerator": point, "geometryGeneratorEnabled": "1"}
        place.attrib |= {"geometryGeneratorType": "PointGeometry"}
    SubElement(settings, "rendering", drawLabels="1", obstacle="0", displayAll=str(int(always)))
    return labeling


def rgba(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))
