"""How progress and results are put into words."""

from __future__ import annotations

from typing import Any

TEMPORARY = "The result is in a temporary file, which goes when QGIS closes."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def progress_text(progress: dict[str, Any]) -> str:
    if progress["phase"] == "compiling":
        return "Compiling the solver. This happens once, and does not count against the time limit."
    if progress["value"] is None:
        return "Searching…"
    text = f"Best so far: {_service(progress)}, value {progress['value']:.4g} deg²"
    return f"{text}, bound {progress['bound']:.4g}" if progress["bound"] else text


def summary_text(summary: dict[str, Any]) -> str:
    if summary["status"] == "optimal":
        quality = "gap 0% (proven optimal)"
    elif summary.get("trivial_bound"):
        quality = "no useful bound"
    else:
        quality = "gap unknown" if summary["gap"] is None else f"gap {summary['gap']:.1%}"
    if summary.get("locked") and summary["gap"] is not None and not summary.get("trivial_bound"):
        quality += " beside the locked beams"
    longitude = f"{abs(summary['longitude']):g}°{'W' if summary['longitude'] < 0 else 'E'}"
    return f"{_service(summary)} from {longitude}: {summary['objective']} {summary['value']:.4g} deg², {quality}."


def verdict_text(summary: dict[str, Any], violations: int) -> str:
    return f"{counted(violations, 'violation')}." if violations else f"The layout is valid. {summary_text(summary)}"


def _service(counts: dict[str, Any]) -> str:
    noun = "part" if counts["regions"] > counts.get("whole_regions", counts["regions"]) else "region"
    return f"{counts['served']:,} of {counted(counts['regions'], noun)} served by {counted(counts['beams'], 'beam')}"
