"""The default method: local search first, with as much of a bound as comes cheaply."""

from .candidates import Listing
from .hybrid import Hybrid, bound_by_sizes
from .proof.outlook import Outlook
from .search import Search

# Of one worker's time.
_PROVING = {Outlook.BOUND: 0.55, Outlook.PROOF: 0.8, Outlook.LITTLE: 0.2, Outlook.NOTHING: 0.2}


def run(search: Search) -> None:
    bound_by_sizes(search)
    if search.optimal:
        return
    Hybrid(search, Listing(search.instance, lambda: search.budget.out_of_time), _PROVING, search.workers).run()
