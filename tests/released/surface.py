"""What programs can rely on, gathered through the public interface alone.

`python -m tests.released.surface` prints it. A release keeps that output in a JSON file beside this one.
"""

import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import pyogrio

import beamlayout as bl
from tests.factories import invoke, main, squares

QUICK = {"iterations": 5, "workers": 1}
_QUICK_FLAGS = ["--iterations", 5, "--workers", 1]
_EXPORTS = (".gpkg", ".png", ".svg", ".pdf", ".html", ".gxt", ".kml", ".geojson", ".shp", ".csv")


def surface(folder):
    regions = squares((0, 44), (2, 44), (4, 44))
    layout = bl.solve(bl.Problem(regions), **QUICK)
    regions.to_file(source := folder / "regions.gpkg")
    return {
        "python": _python(layout),
        "summary": _names(layout.summary()),
        "flags": {name: _flags(command) for name, command in main.commands.items()},
        **_commands(source, folder),
        "sweep": _names(bl.sweep(regions, folder / "study", method="merge-split", **QUICK).columns),
    }


def lost(released, current, path=""):
    """Each entry of `released` that `current` lacks or has changed. More entries are no loss."""
    if not (isinstance(released, dict) and isinstance(current, dict)):
        return [] if released == current else [f"{path} was {released!r}, and is {current!r}"]
    return [
        fault
        for key, value in released.items()
        for fault in (lost(value, current[key], f"{path}/{key}") if key in current else [f"{path}/{key} is gone"])
    ]


def _names(names):
    return dict.fromkeys(names, True)


def _python(layout):
    found = {}
    for name in bl.__all__:
        item = getattr(bl, name)
        if inspect.isclass(item) and issubclass(item, Exception):
            found[name] = _names(base.__name__ for base in item.__mro__[1:-2])
        elif dataclasses.is_dataclass(item) or inspect.isfunction(item) or item is bl.Problem:
            found[name] = _parameters(item)
        else:
            found[name] = {}
    for owner in (layout, layout.problem):
        for name in (name for name in dir(owner) if not name.startswith("_")):
            item = getattr(owner, name)
            found[f"{type(owner).__name__}.{name}"] = _parameters(item) if inspect.ismethod(item) else {}
    found["Problem.options"] = _names(layout.problem.options)
    return found


def _parameters(function):
    """How each is passed, and its default."""
    found = {}
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        passed = f"position {position}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else parameter.kind.name
        found[name] = passed.lower() + ("" if parameter.default is parameter.empty else f" = {parameter.default!r}")
    return found


def _flags(command):
    """Each with its choices."""
    return {
        flag: _names(option.metavar.split("|") if "|" in (option.metavar or "") else ())
        | {"takes a value": not option.is_flag, "required": option.required}
        for option in command.params
        for flag in option.opts
        if flag.startswith("-")
    }


def _commands(source, folder):
    result, edited = folder / "result.gpkg", folder / "edited.gpkg"
    solved = invoke("solve", source, "-o", result, "--json", *_QUICK_FLAGS)
    exported = {suffix: invoke("export", result, "-o", folder / f"export{suffix}").exit_code for suffix in _EXPORTS}
    (folder / "export.gpkg").rename(edited)
    pyogrio.write_dataframe(pyogrio.read_dataframe(edited, layer="beams").assign(reflector=9), edited, layer="beams")
    checked = invoke("check", edited, "--json")
    verdict = json.loads(checked.stdout)
    tables = {layer: pyogrio.read_info(result, layer=layer) for layer, _ in pyogrio.list_layers(result)}
    return {
        "json": {
            "solve": _names(json.loads(solved.stdout)),
            "check": _names(verdict),
            "violation": _names(verdict["violations"][0]),
        },
        "exit": {
            "solved": solved.exit_code,
            "partial": invoke(
                "solve", source, "-o", folder / "a.gpkg", "--max-beams", 1, "--max-radius", 0.2
            ).exit_code,
            "valid": invoke("check", result).exit_code,
            "violation": checked.exit_code,
            "bad input": invoke("check", source).exit_code,
            "bad option": invoke("solve", source, "-o", folder / "b.gpkg", "--kappa", 0).exit_code,
            "output exists": invoke("solve", source, "-o", result).exit_code,
            "export": exported,
        },
        "layers": {
            layer: {"geometry": info["geometry_type"], **dict(zip(info["fields"], info["dtypes"], strict=True))}
            for layer, info in tables.items()
        },
        "exports": {
            suffix: _names(pyogrio.read_info(folder / f"export{suffix}")["fields"])
            for suffix in (".geojson", ".shp", ".csv")
        },
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(surface(Path(scratch)), indent=1))
