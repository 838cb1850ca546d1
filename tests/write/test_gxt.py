import itertools

import numpy as np
import pytest
import shapely
from hypothesis import example, given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

import beamlayout as bl
from beamlayout._geometry.contours import contour_lines
from beamlayout._geometry.frames import ViewFrame
from tests.factories import squares
from tests.layouts import awkward_layout, horizon_layout, layout_of, pacific_layout

LEVELS = [-2, -4, -6, -8, -10, -15, -20]
TO_EARTH_CENTRED = Transformer.from_crs(4979, 4978, always_xy=True)


def view_angles(points, longitude):
    """By way of PROJ, so as to share nothing with the writer."""
    x, east, north = TO_EARTH_CENTRED.transform(points[:, 0] - longitude, points[:, 1], np.zeros(len(points)))
    sideways = np.column_stack([east, north])
    return sideways * (np.degrees(np.arctan(np.hypot(east, north) / (42_164_170 - x))) / np.hypot(east, north))[:, None]


def steps(line):
    return np.array(Geod(ellps="WGS84").line_lengths(*line.T))


def exported(layout, path):
    """The main section, and each diagram as its header, its boresight and its contours."""
    layout.to_file(path)
    sections = []
    for line in path.read_text("ascii").splitlines():
        if line.startswith("["):
            sections.append((line[1:-1], {}))
        else:
            sections[-1][1].update([line.split("=")])
    assert sections[0] == ("FormatInfo", {"format_ver": "1"})
    assert sections[1][0] == "GeoMain"
    diagrams = []
    for title, entries in sections[2:]:
        if title == "COHeader":
            diagrams.append({**entries, "contours": []})
        elif title == "B1":
            diagrams[-1]["boresight"] = np.array([entries["p"].split(";")], float)
        else:
            assert title == f"C{len(diagrams[-1]['contours']) + 1}"
            points = [entries[f"p{index}"].split(";") for index in range(1, int(entries["n_point"]) + 1)]
            assert len(entries) == len(points) + 2
            diagrams[-1]["contours"].append((float(entries["gain"]), np.array(points, float)))
    assert int(sections[1][1]["n_diag"]) == len(diagrams)
    assert all(int(diagram["n_cont"]) == len(diagram["contours"]) for diagram in diagrams)
    return sections[1][1], diagrams


@pytest.mark.parametrize("make", [awkward_layout, pacific_layout, horizon_layout])
def test_contours_lie_at_the_expected_angles(make, tmp_path):
    layout = make()
    main, diagrams = exported(layout, tmp_path / "contours.gxt")
    longitude = float(main["long_nom"])
    assert longitude == layout.problem.longitude
    for beam, diagram in zip(layout.beams.itertuples(), diagrams, strict=True):
        centre = np.array([beam.center_x, beam.center_y])
        assert view_angles(diagram["boresight"], longitude)[0] == pytest.approx(centre, abs=1e-5)
        assert [gain for gain, _ in diagram["contours"]] == LEVELS
        for gain, line in diagram["contours"]:
            off_axis = np.hypot(*(view_angles(line, longitude) - centre).T)
            assert off_axis == pytest.approx(2 * beam.radius * np.sqrt(-gain / 12), abs=1e-5)
            assert np.abs(line[:, 0]).max() <= 180
            assert steps(line).min() >= 1000
            assert (line[0] == line[-1]).all() == (make is not horizon_layout)


def test_open_contours_end_on_the_horizon_and_do_not_cross(tmp_path):
    _, (diagram,) = exported(horizon_layout(), tmp_path / "edge.gxt")
    lines = [line for _, line in diagram["contours"]]
    assert ViewFrame(0).elevation(np.vstack([line[[0, -1]] for line in lines])) == pytest.approx(0, abs=1e-4)
    assert not any(a.intersects(b) for a, b in itertools.combinations(map(shapely.LineString, lines), 2))


@given(st.floats(0, 8.66), st.floats(0, 7), st.floats(0.005, 20))
@example(0, 0, 8.69)  # between the Earth's polar and equatorial radii, so that it leaves the Earth twice
def test_any_contour_keeps_to_what_gims_asks(off_nadir, bearing, radius):
    frame, centre = ViewFrame(0), off_nadir * np.array([np.cos(bearing), np.sin(bearing)])
    lines = contour_lines(frame, *centre, radius, 1000)
    assert sum(map(len, lines)) <= 4000 / len(LEVELS)
    assert lines or radius - off_nadir > 8.67
    assert len(lines) == 2 or (off_nadir, radius) != (0, 8.69)
    for line in lines:
        assert np.hypot(*(frame.to_plane(line) - centre).T) == pytest.approx(radius, abs=1e-5)
        assert steps(line).min() >= 1000
        assert (line[0] == line[-1]).all() or frame.elevation(line[[0, -1]]) == pytest.approx(0, abs=1e-4)


def test_a_contour_that_misses_the_earth_is_left_out(tmp_path):
    _, (diagram,) = exported(layout_of(squares((1, 1)), [0], longitude=0, min_radius=5), tmp_path / "wide.gxt")
    assert [gain for gain, _ in diagram["contours"]] == [-2, -4, -6, -8]


def test_a_beam_too_small_for_the_spacing_keeps_closed_contours(tmp_path):
    _, (diagram,) = exported(layout_of(squares((1, 1), size=0.002), [0], longitude=0), tmp_path / "tiny.gxt")
    assert [shapely.Polygon(line).contains(shapely.Point(1.001, 1.001)) for _, line in diagram["contours"]] == [
        True
    ] * len(LEVELS)


def test_diagrams_follow_beam_id_and_no_name_can_add_a_line(tmp_path):
    layout = awkward_layout()
    layout.beams["beam_id"] = layout.beams["beam_id"].replace({1: 10})
    layout.regions["beam_id"] = layout.regions["beam_id"].replace({1: 10})
    main, diagrams = exported(layout, tmp_path / "[Été]=1.gxt")
    assert [diagram["beam_id"] for diagram in diagrams] == ["B2", "B3", "B10"]
    assert main["sat_name"] == "ETE-1"


@pytest.mark.parametrize(
    ("longitude", "written"),
    [(9, "9.00"), (-101.123456, "-101.123"), (-9.999999, "-10.00"), (19.2345678, "19.23457"), (-99.99999, "-100.00")],
)
def test_the_orbital_position_has_at_most_eight_characters(longitude, written, tmp_path):
    layout = layout_of(squares((round(longitude), 1)), [0], longitude=longitude)
    assert exported(layout, tmp_path / "a.gxt")[0]["long_nom"] == written


def test_the_lonlat_frame_is_refused(tmp_path):
    with pytest.raises(bl.OutputError, match="--frame view"):
        awkward_layout(frame="lonlat").to_file(tmp_path / "flat.gxt")
    assert not list(tmp_path.iterdir())
