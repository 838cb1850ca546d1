"""Other computers, made of this one's Python and pip: their interpreters, their DLLs and their wheels."""

import struct
import zipfile

_INTERPRETER = """#!/bin/bash
export _PYTHON_HOST_PLATFORM={platform}
[ "$2" = venv ] || exec -a "$0" /usr/bin/python3 "$@"
(exec -a "$0" /usr/bin/python3 "$@") && for site in "${{@: -1}}"/lib/python3*/site-packages; do
    /bin/cp "$0.rules" "$site/windows_rules.py" && echo "import windows_rules" > "$site/0-windows.pth"
done
"""
# In an environment, SQLite loads only from a folder that has been added, and the first C++ runtime to load stays.
_RULES = """
import ctypes, os, sys

folders, loaded = [], []
os.add_dll_directory, ctypes.WinDLL = folders.append, loaded.append

class Loader:
    def find_spec(self, name, *_):
        if name == "_sqlite3" and {sqlite_in!r} not in [None, *folders]:
            raise ImportError("DLL load failed while importing _sqlite3")

sys.meta_path.insert(0, Loader())
"""


def interpreter(path, platform="win-amd64", sqlite_in=None):
    """pip takes it for a Python of that platform. `sqlite_in` is where its SQLite is, if not beside it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(_INTERPRETER.format(platform=platform))
    path.chmod(0o755)
    path.with_name(f"{path.name}.rules").write_text(_RULES.format(sqlite_in=sqlite_in and str(sqlite_in)), "utf-8")
    return path


def dll(path, major, minor):
    """As much of one as gives the linker's version."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"MZ".ljust(0x3C) + struct.pack("<I", 0x40) + b"PE\0\0".ljust(26) + bytes([major, minor]))
    return path


def wheel(folder, name, version, platform="any", needs=()):
    folder.mkdir(exist_ok=True)
    metadata = [f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}", *(f"Requires-Dist: {n}" for n in needs)]
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-{platform}.whl", "w") as archive:
        archive.writestr(f"{name}-{version}.dist-info/METADATA", "\n".join(metadata))
        archive.writestr(f"{name}-{version}.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        archive.writestr(f"{name}-{version}.dist-info/RECORD", "")
