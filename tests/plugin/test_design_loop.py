"""The panel's scenarios. They have a QGIS of their own, so that they can run beside the others."""

import pytest

from tests.plugin.desktop import scenarios


@pytest.mark.parametrize("scenario", scenarios("loop", "processes", "layouts", "files"))
def test_in_qgis(desktop, scenario, tmp_path):
    desktop.run(scenario, tmp_path)
