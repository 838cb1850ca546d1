"""An edit in the process that the QGIS panel keeps warm, against the command `refit`. Needs Linux, and an idle machine.

python -m benchmarks.edits [--folder out/bench]
"""

import argparse
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

from .command import HERE, measured

EDITS = 40
HEADER = ("layout", "regions", "beams", "done", "median, s", "longest, s", "refit command, s", "ratio", "MiB", "growth")


def memory(pid: int) -> float:
    return next(int(line.split()[1]) for line in Path(f"/proc/{pid}/status").open() if line.startswith("VmRSS")) / 1024


def measure(layout: Path, folder: Path) -> list[str]:
    """In turn, a region gets a beam of its own, and a beam is locked. Each edit starts from the given layout."""
    cold = measured("refit", layout, "-o", folder / "refitted.gpkg")
    command, seconds, sizes, done = [sys.executable, "-m", "beamlayout", "serve", "--warm"], [], [], 0
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        server.stdout.readline()
        for turn in range(-2, EDITS):  # the first two wait for the libraries
            giving = {"edit": "give", "features": [turn * 37 % cold["regions"] + 1], "beam": None}
            locking = {"edit": "lock", "beams": [turn % cold["beams"] + 1], "locked": True}
            request = {"do": "edit", "file": layout, "output": folder / "edited.gpkg"}
            began = time.monotonic()
            print(json.dumps(request | (giving if turn % 2 else locking), default=str), file=server.stdin, flush=True)
            answer = json.loads(server.stdout.readline())["answer"]
            if turn >= 0:
                seconds.append(time.monotonic() - began)
                sizes.append(memory(server.pid))
                done += "clash" not in answer
    median = statistics.median(seconds)
    times = (f"{value:.2f}" for value in (median, max(seconds), cold["wall"]))
    counts = (f"{cold['regions']:,}", str(cold["beams"]), f"{done} of {EDITS}")
    return [
        layout.stem,
        *counts,
        *times,
        f"{cold['wall'] / median:.1f}",
        f"{sizes[-1]:.0f}",
        f"{sizes[-1] / sizes[0]:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--folder", type=Path, default=Path("out/bench"))
    counties = (folder := parser.parse_args().folder) / "usa_counties.gpkg"
    source = HERE.parent / "data" / counties.name
    measured("solve", source, "-o", counties, "--longitude=-101", "--iterations=6000", "--workers=2")
    print("| " + " | ".join(HEADER) + " |\n" + "|---" * len(HEADER) + "|")
    for layout in (HERE / "layouts" / "france.gpkg", HERE / "layouts" / "usa_markets.gpkg", counties):
        print("| " + " | ".join(measure(layout, folder)) + " |", flush=True)


if __name__ == "__main__":
    main()
