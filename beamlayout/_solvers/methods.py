"""Which module holds which method."""

from importlib import import_module

from .search import Search

# Each has `run(search)`. Only the one in use is loaded, since OR-Tools takes a while.
_MODULES = {"auto": "auto", "exact": "exact", "matheuristic": "paper.matheuristic", "merge-split": "paper.merge_split"}


def run_method(search: Search) -> None:
    import_module(f".{_MODULES[search.options.method]}", __package__).run(search)
