import pytest

from tests.plugin.desktop import Desktop
from tools.build_plugin import build


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("dist") / "beamlayout_qgis.zip"
    build(path)
    return path


@pytest.fixture(scope="module")
def desktop(tmp_path_factory, plugin_zip):
    with Desktop(tmp_path_factory.mktemp("profilé d'essai"), plugin_zip) as running:
        yield running
