"""What the solver needs of Windows's DLLs. The rules go by the files that are there, so elsewhere they do nothing."""

from __future__ import annotations

import os
import struct
import sys
from pathlib import Path

GET_RUNTIME = "Install the latest Microsoft Visual C++ Redistributable (x64), then set up the solver again."
_RUNTIME = "msvcp140.dll"  # OR-Tools and Numba need it, and neither they nor Python bring it


def shared_dlls(prefix: Path) -> Path | None:
    """If the Python in the folder `prefix` is one of OSGeo4W, as QGIS's is: where its SQLite and OpenSSL are."""
    folder = prefix.parent.parent / "bin"
    return folder if prefix.parent.name.lower() == "apps" and any(folder.glob("*.dll")) else None


def startup_code(base: Path) -> str:
    """The lines of a `.pth` file, for an environment that is made from the interpreter `base`.

    OSGeo4W's Python finds its DLLs through a `sitecustomize.py` that an environment does not run. Once their folder is
    added, Windows prefers the C++ runtime in it, and OR-Tools crashes with an old one. So the newest is loaded first.
    """
    lines, shared = [], shared_dlls(base.parent)
    if shared:
        lines.append(f"import os; os.add_dll_directory({str(shared)!a})")
    if runtime := _newest_runtime(shared):
        lines.append(f"import ctypes, os; os.path.isfile({str(runtime)!a}) and ctypes.WinDLL({str(runtime)!a})")
    return "".join(f"{line}\n" for line in lines)


def crash_code(status: int | None) -> str | None:
    return f"0x{status:08X}" if status and status >= 0xC0000000 else None


def _newest_runtime(shared: Path | None) -> Path | None:
    system = os.environ.get("SYSTEMROOT")
    folders = [system and Path(system, "System32"), shared, shared_dlls(Path(sys.base_prefix))]
    found = [folder / _RUNTIME for folder in folders if folder and (folder / _RUNTIME).is_file()]
    return max(found, key=_linker_version, default=None)


def _linker_version(dll: Path) -> tuple[int, ...]:
    """It follows the runtime's own, such as 14.44, and is at a fixed place in the header."""
    try:
        content = dll.read_bytes()
        (header,) = struct.unpack_from("<I", content, 0x3C)
        return struct.unpack_from("BB", content, header + 26)
    except (OSError, struct.error):
        return ()
