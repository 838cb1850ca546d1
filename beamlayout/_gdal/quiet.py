"""Call GDAL without letting it print."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import pyogrio

_lock = threading.RLock()  # GDAL's settings and Python's warning filters belong to the whole process


@contextmanager
def quietly(**settings: str) -> Iterator[list[warnings.WarningMessage]]:
    """Collect GDAL's warnings in place of printing them, and apply settings for the while."""
    with _lock, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        earlier = {name: pyogrio.get_gdal_config_option(name) for name in settings}
        pyogrio.set_gdal_config_options(settings)
        try:
            yield caught
        finally:
            pyogrio.set_gdal_config_options(earlier)
