"""The solver's messages, for someone who has dialogs and no command line."""

import re

from .planning import PLAN_OPTIONS
from .solving import OPTIONS

_FLAGS = {option.flag: f"“{option.label}”" for option in (*OPTIONS, *PLAN_OPTIONS)} | {
    "--crs": "“Layer ▸ Set CRS of Layer(s)”",
    "--where": "“Layer ▸ Filter”",
}
_PHRASES = {
    "`beamlayout check`": "“Check Layout”",
    "`beamlayout refit`": "“Refit”",
    "`beamlayout plan`": "“Plan”",
    "`beamlayout solve`": "“Lay Out Beams”",
    "`sweep --plan` compares seeds and limits on the radius": "try other seeds and limits on the radius",
    "such as --crs ": "such as ",
    "The --start layout": "The starting layout",
    "the --start layout": "the starting layout",
    "then --lock its beams": "then lock its beams",
    "solve again with --start": "solve the rest",
    "solve with --start": "solve the rest",
}


def in_plugin_terms(message: str) -> str:
    for phrase, ours in _PHRASES.items():
        message = message.replace(phrase, ours)
    message = re.sub(r"--crs (EPSG:\d+)", r"\1 with --crs", message)
    return re.sub(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*", lambda flag: _FLAGS.get(flag[0], flag[0]), message)
