"""Unpack zip, KMZ and gzip files, within limits."""

import gzip
import lzma
import re
import shutil
import zipfile
import zlib
from pathlib import Path

from ..._errors import InputError
from ..regions import limits
from .source import damaged, head_of

_GZIP = b"\x1f\x8b"
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1  # flags of a zip's member


def is_archive(path: Path) -> bool:
    return head_of(path, 4).startswith((b"PK\x03\x04", b"PK\x05\x06", _GZIP))


def is_litter(name: str) -> bool:
    """What macOS and other tools leave beside the data."""
    return name == "__MACOSX" or name.startswith(".")


def unpack(path: Path, folder: Path) -> Path:
    """The one file in a gzip, or else `folder`, filled."""
    try:
        if head_of(path, 2) == _GZIP:
            return _gunzip(path, folder / _plain(path.stem))
        _unzip(path, folder)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, ValueError) as error:
        raise damaged(error or "the archive ends early") from error
    except NotImplementedError as error:
        raise InputError(f"The archive cannot be unpacked here ({error}). Unpack it first.") from error
    return folder


def _gunzip(path: Path, target: Path) -> Path:
    with gzip.open(path) as packed, target.open("wb") as file:
        while block := packed.read(2**22):
            _check_size(file.tell() + len(block))
            file.write(block)
    return target


def _unzip(path: Path, folder: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.filename.endswith(("/", "\\"))]
        if len(members) > limits.MAX_ARCHIVE_FILES:
            raise InputError(
                f"The archive holds more files than the limit of {limits.MAX_ARCHIVE_FILES:,}. Unpack it, and give the "
                "file with the regions."
            )
        _check_size(sum(member.file_size for member in members))  # zipfile reads no more than a member declares
        for member in members:
            parts = [part for part in re.split(r"[/\\]", _name_of(member)) if part.strip(". ")]
            if not parts or any(map(is_litter, parts)):
                continue
            if member.flag_bits & _ENCRYPTED:
                raise InputError("The archive needs a password. Unpack it first.")
            target = folder.joinpath(*map(_plain, parts))
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as packed, target.open("wb") as file:
                shutil.copyfileobj(packed, file, 2**20)


def _name_of(member: zipfile.ZipInfo) -> str:
    """macOS and Linux tools write UTF-8 names without saying so."""
    try:
        return member.filename if member.flag_bits & _UTF8_NAME else member.filename.encode("cp437").decode()
    except UnicodeError:
        return member.filename


def _plain(name: str) -> str:
    return re.sub(r'[\0-\x1f<>:"|?*]', "_", name) if name.strip(". ") else "data"


def _check_size(size: int) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        raise InputError(
            f"The archive unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES / 2**30:g} GiB. Unpack it, and "
            "give the file with the regions."
        )
