"""The paper's algorithm on its own example, one move at a time. The iterates come from the real solver."""

import functools

from fsdcore.present.method.table_1 import table_1
from fsdcore.present.text import percent
from fsdcore.present.verdict import Verdict
from fsdcore.studies.map.iterates import TABLE_1_START, Move, Walkthrough, walk_through


@functools.cache
def walkthrough() -> Walkthrough:
    found = walk_through(table_1(), TABLE_1_START)
    assert found is not None
    return found


def step_verdict(step: int) -> Verdict:
    whole = walkthrough()
    iterate = whole.iterates[step]
    weights = ", ".join(percent(weight, digits=1) for weight in iterate.weights)
    state = (
        f"At step {step}, w = ({weights}), f = {percent(iterate.mean, digits=3)} and g ="
        f" {percent(iterate.violation, digits=3)}."
    )
    if iterate.move is Move.RESTORE:
        move = f"The portfolio does not dominate, so the next move restores, with λ = {iterate.step_size:.2g}."
    elif iterate.move is Move.CLIMB:
        move = (
            f"The portfolio dominates, so the next move climbs towards V = {percent(whole.bound or 0, digits=3)},"
            f" with λ = {iterate.step_size:.2g}."
        )
    elif whole.best is None:
        move = "The lesson stops here."
    else:
        move = (
            "The lesson stops here. The algorithm goes on with smaller climbs, and reaches f ="
            f" {percent(whole.best.mean, digits=3)} at step {whole.best_iteration:,}."
        )
    return Verdict(state, [move])
