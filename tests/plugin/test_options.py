"""The plugin cannot import the solver, so it has a list of the options of its own. These keep it in step."""

from dataclasses import fields

import pytest

from beamlayout import OptionError
from beamlayout._cli.solve import solve
from beamlayout._model.options import ModelOptions, ReadOptions, SearchOptions, flag
from qgis_plugin.options import LARGEST_INTEGER, OPTIONS, Kind, in_plugin_terms

SOLVER = {flag(field.name): (group, field) for group in (ModelOptions, SearchOptions) for field in fields(group)}
SHARED = [option for option in OPTIONS if option.flag in SOLVER]
NUMBERS = [option for option in SHARED if option.kind in (Kind.INTEGER, Kind.NUMBER)]


def name_of(option):
    return option.name


def test_every_option_of_the_command_is_offered():
    left_to_qgis = {flag(field.name) for field in fields(ReadOptions)}
    about_output = {"--output", "--plot", "--overwrite", "--quiet", "--json", "--events"}
    flags = {parameter.opts[0] for parameter in solve.params if parameter.opts[0].startswith("--")}
    assert sorted(option.flag for option in OPTIONS) == sorted(flags - left_to_qgis - about_output)


@pytest.mark.parametrize("option", SHARED, ids=name_of)
def test_defaults_and_choices_agree(option):
    _, field = SOLVER[option.flag]
    assert option.default == field.default or (option.default is None and option.unset)
    assert "|".join(option.choices) == (field.metadata["metavar"] if "|" in field.metadata["metavar"] else "")
    assert (option.kind is Kind.INTEGER) == (field.metadata["metavar"] == "N")
    assert (option.kind is Kind.FIELD) == (field.metadata["metavar"] == "FIELD")


@pytest.mark.parametrize("option", NUMBERS, ids=name_of)
def test_ranges_agree(option):
    group, field = SOLVER[option.flag]

    def given(value):
        frame = "lonlat" if option.unit == "°" else "view"  # whose radii go furthest
        return getattr(group(**group.among({field.name: value, "frame": frame})), field.name)

    assert given(option.high) == option.high
    assert given(option.low + min(option.step, 1)) > option.low
    for outside in [option.low - 1, *([option.high + 1] if option.high < LARGEST_INTEGER else [])]:
        with pytest.raises(OptionError):
            given(outside)


def test_messages_name_options_by_their_labels():
    message = in_plugin_terms("Nord--kappa: try more --reflectors, a larger --max-radius or --unknown.")
    assert message == "Nord--kappa: try more “Reflectors”, a larger “Largest radius” or --unknown."


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Give it with --crs, such as --crs EPSG:3035.", "Give it with {}, such as EPSG:3035."),
        ("If so, give --crs EPSG:4326.", "If so, give EPSG:4326 with {}."),
    ],
)
def test_a_crs_is_set_on_the_layer(message, expected):
    assert in_plugin_terms(message) == expected.format("“Layer ▸ Set CRS of Layer(s)”")
