"""How large an input may be. Each limit is checked before the memory is spent."""

from ..._errors import InputError

MAX_REGIONS = 10_000  # after grouping
MAX_ROWS = 500_000
MAX_VERTICES = 10_000_000
MAX_COLUMNS = 1_900  # SQLite, and so a GeoPackage, holds 2,000
MAX_OUTLINE = 2_000_000  # degrees of outline in all, which bounds the points that densifying adds
MAX_TEXT_BYTES = 500 * 2**20
MAX_UNPACKED_BYTES = 2 * 2**30
MAX_ARCHIVE_FILES = 10_000


def check_regions(count: int) -> None:
    if count > MAX_REGIONS:
        raise InputError(
            f"There are {count:,} regions, above the limit of {MAX_REGIONS:,}. Join rows with --group-by, or keep "
            "fewer with --where."
        )


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(f"There are more rows than the limit of {MAX_ROWS:,}. Dissolve or filter them in a GIS first.")


def check_vertices(count: float) -> None:
    if count > MAX_VERTICES:
        raise InputError(
            f"The outlines have more vertices than the limit of {MAX_VERTICES:,}. Simplify them in a GIS first: a "
            "tolerance of 100 m changes a beam's radius by under 0.0002°."
        )


def check_text(size: int) -> None:
    if size > MAX_TEXT_BYTES:
        raise InputError(
            f"It is larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB for text formats. Simplify the outlines, or "
            "save it as a GeoPackage."
        )


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"There are {count:,} fields, above the limit of {MAX_COLUMNS:,}. Delete those not needed.")


def check_outline(degrees: float) -> None:
    if degrees > MAX_OUTLINE:
        raise InputError(
            f"The outlines are {degrees:,.0f}° long in all, above the limit of {MAX_OUTLINE:,}°. Check that the "
            "vertices are in order, or use fewer regions."
        )
