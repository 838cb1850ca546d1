"""What a move costs.

The energy is the logarithm of the objective, so that temperatures are shares of it and suit any instance, plus a charge
for unserved regions, plus `penalty` times the strain: how far beams on one reflector intrude on each other.

The largest radius would be blind to nearly every move. So under `largest` the objective here is `power`, and beams
that pass a target size are charged for it.
"""

from typing import Any

import numpy as np

from ..._geometry.circles import Shapes
from ..._jit import inner
from ..._model.rules import fits, intrusion
from .state import MSRS, POWER, State, keep, refit, undo

STRAIN_UNIT = 1 << 20  # strain is a whole number, so that running sums return to exactly zero
_LEAST_STRAIN = 0.02  # of a conflict, however slight
_SAME_CIRCLE = 1e-10  # degrees


@inner
def strain_between(state: State, beam: Any, other: Any) -> int:
    depth = intrusion(state.kappa, beam.x - other.x, beam.y - other.y, beam.radius + other.radius)
    if depth <= 0:
        return 0
    return int(STRAIN_UNIT * (_LEAST_STRAIN + depth / (0.2 * state.spread + 0.3 * (beam.radius + other.radius))))


@inner
def value_of(state: State, totals: Any) -> float:
    if totals.beams == 0:
        return np.inf
    if state.objective == POWER:
        return totals.weighted / totals.demand
    return totals.squares / totals.beams if state.objective == MSRS else totals.squares


@inner
def _energy_of(state: State, totals: Any) -> float:
    """Without the strain."""
    energy = np.log(value_of(state, totals)) + state.excess_cost * totals.excess
    if totals.unserved > state.allowance:
        energy += (totals.unserved - state.allowance) * state.unserved_cost
    return energy


@inner
def conclude(state: State, shapes: Shapes, threshold: float) -> bool:
    """Keep the move under way if it raises the energy by no more than `threshold`; otherwise undo it."""
    allowed = _total_up(state, shapes)
    energy = _energy_of(state, state.trial) if allowed else np.inf
    if threshold < np.inf and not energy < np.inf:
        undo(state)
        return False
    relieved = _former_strain(state)
    affordable = relieved + (threshold + state.energy - energy) / state.penalty * STRAIN_UNIT
    added = _choose_reflectors(state, affordable)
    if added > affordable:
        undo(state)
        return False
    if relieved or added:
        _spread_strain(state)
    state.trial.strain = state.totals.strain + added - relieved
    _copy_totals(state.trial, state.totals)
    state.energy = energy
    keep(state)
    return True


@inner
def _total_up(state: State, shapes: Shapes) -> bool:
    """Refit the touched beams and fill in `trial`. False if a hard limit is passed."""
    totals, trial = state.totals, state.trial
    trial.weighted, trial.demand, trial.squares, trial.beams = (
        totals.weighted,
        totals.demand,
        totals.squares,
        totals.beams,
    )
    trial.excess, allowed, anchors = totals.excess, True, 0
    for entry in range(state.touches):
        refit(state, shapes, state.touched[entry])
        beam, before = state.beams[state.touched[entry]], state.before[entry]
        _tally(state, before, -1)
        _tally(state, beam, 1)
        anchors += beam.anchors - before.anchors
        if (beam.count > 0 and not fits(state, beam.reach)) or (beam.anchors and not _keeps_lock(shapes, beam)):
            allowed = False
    return allowed and anchors >= 0 and trial.beams <= state.max_beams


@inner
def _keeps_lock(shapes: Shapes, beam: Any) -> bool:
    if beam.anchors > 1:
        return False
    own = shapes.circles[beam.anchor]
    return abs(beam.x - own[0]) + abs(beam.y - own[1]) + abs(beam.reach - own[2]) < _SAME_CIRCLE


@inner
def _tally(state: State, beam: Any, sign: int) -> None:
    totals = state.trial
    if beam.count > 0:
        totals.weighted += sign * beam.demand * beam.radius**2
        totals.demand += sign * beam.demand
        totals.squares += sign * beam.radius**2
        totals.beams += sign
        if beam.radius**2 > state.target:
            totals.excess += sign * (beam.radius**2 / state.target - 1)


@inner
def _copy_totals(source: Any, target: Any) -> None:
    target.weighted, target.demand, target.squares = source.weighted, source.demand, source.squares
    target.beams, target.unserved, target.strain = source.beams, source.unserved, source.strain
    target.excess = source.excess


@inner
def _former_strain(state: State) -> int:
    """The strain that the touched beams took part in."""
    total = 0
    for entry in range(state.touches):
        before = state.before[entry]
        if before.strain:
            total += before.strain
            for earlier in range(entry):
                if state.before[earlier].strain and state.before[earlier].reflector == before.reflector:
                    total -= strain_between(state, before, state.before[earlier])
    return total


@inner
def _choose_reflectors(state: State, affordable: float) -> int:
    """Give each touched beam its least strained reflector. Returns their strain, or stops once it is too much."""
    total = 0
    for entry in range(state.touches):
        if total > affordable:
            break
        beam = state.beams[state.touched[entry]]
        if beam.count == 0:
            continue
        for reflector in range(state.reflectors):
            state.loads[reflector] = 0
        for position in range(state.live):
            other = state.beams[state.slots[position]]
            if not other.touched:
                state.loads[other.reflector] += strain_between(state, beam, other)
        for earlier in range(entry):
            other = state.beams[state.touched[earlier]]
            if other.count > 0:
                state.loads[other.reflector] += strain_between(state, beam, other)
        if beam.anchors:
            beam.reflector = state.regions[beam.anchor].lock
        elif not beam.pinned:
            for reflector in range(state.reflectors):
                if state.loads[reflector] < state.loads[beam.reflector]:
                    beam.reflector = reflector
        total += state.loads[beam.reflector]
    return total


@inner
def _spread_strain(state: State) -> None:
    """Update every beam's own sum of strain."""
    for entry in range(state.touches):
        beam, before = state.beams[state.touched[entry]], state.before[entry]
        beam.strain = 0
        for position in range(state.live + state.opened):
            other = state.beams[state.slots[position]]
            if before.strain and not other.touched and other.reflector == before.reflector:
                other.strain -= strain_between(state, before, other)
            if other.reflector == beam.reflector and beam.count and other.count and other.key != beam.key:
                strain = strain_between(state, beam, other)
                beam.strain += strain
                if not other.touched:
                    other.strain += strain


@inner
def set_kappa(state: State, kappa: float) -> None:
    """Change the rule, and count all strain afresh."""
    state.kappa, state.totals.strain = kappa, 0
    for position in range(state.live):
        beam = state.beams[state.slots[position]]
        beam.strain = 0
        for earlier in range(position):
            other = state.beams[state.slots[earlier]]
            if other.reflector == beam.reflector:
                strain = strain_between(state, beam, other)
                beam.strain += strain
                other.strain += strain
                state.totals.strain += strain
