"""List the solver's libraries as they are installed: `.venv/bin/python tools/pin_versions.py > constraints.txt`."""

import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
HEADING = "# The versions that `make test` runs on and that the plugin installs. docs/qgis.md says how to refresh them."


def installed_libraries() -> dict[str, str]:
    """The version of each dependency, direct or not, by name."""
    waiting = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    versions: dict[str, str] = {}
    while waiting:
        needed = Requirement(waiting.pop())
        name = canonicalize_name(needed.name)
        if name not in versions and (needed.marker is None or needed.marker.evaluate({"extra": ""})):
            versions[name] = metadata.version(name)
            waiting += metadata.requires(name) or []
    return versions


if __name__ == "__main__":
    print(HEADING, *(f"{name}=={version}" for name, version in sorted(installed_libraries().items())), sep="\n")
