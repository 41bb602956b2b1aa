"""Lowers the upper bound by refuting one cutoff after another.

A lower cutoff gives wider ranges and a larger tree, and the work grows about exponentially with the share of the gap
that is closed. Each cutoff is therefore chosen, from the growth so far, to cost a few times as much as the last.
"""

from contextlib import suppress

import numpy as np

from fsdcore.solvers.proofs.tightening.programme import NO_LEVELS, LevelProgramme
from fsdcore.solvers.proofs.tightening.region import SAFETY, Budget, OutOfWork, Region
from fsdcore.solvers.proofs.tightening.tree import Tree, last_cutoff
from fsdcore.solvers.search import BaseSearch

# These are empirical settings. They affect how far the bound falls, never whether it is valid.
FIRST_STEP, STEP_RANGE = 0.25, (0.04, 0.3)  # As shares of the gap between the incumbent and the SSD bound.
GROWTH = 6.0  # Each tree should cost about this many times as much as the one before.
PASSES = 8  # A tree comes down to its cutoff in this many passes, so that an unfinished one still lowers the bound.
ROOT_DEPTH, ROOT_ROUNDS = 1e-5, 2_000


def lower_the_bound(search: BaseSearch, work: float) -> None:
    """Lower the search's bound within a budget of work. Nothing is done without an incumbent, or where the method does
    not apply.
    """
    if search.incumbent is None or search.solved or (region := Region.of(search.model, search.bound)) is None:
        return
    reports = 0

    def report() -> None:
        nonlocal reports
        assert search.incumbent is not None
        reports += 1
        search.report("proof", reports, search.incumbent)

    budget = Budget(work, report)
    with suppress(OutOfWork):
        root = LevelProgramme(region, NO_LEVELS, np.empty((0, search.model.assets + 1)), budget)
        root.set_costs(region.means)
        ssd_bound = root.maximise(ROOT_DEPTH, ROOT_ROUNDS)[1]
        if not np.isfinite(ssd_bound):
            return
        search.tighten(ssd_bound + SAFETY)
        gap = max(ssd_bound - search.incumbent_value, SAFETY)
        step = max(FIRST_STEP - (ssd_bound - search.bound) / gap, STEP_RANGE[0])
        tree = None
        while not search.solved:
            start, spent = search.bound, budget.spent
            cutoff = max(start - step * gap, last_cutoff(search))
            tree = Tree(search, region, cutoff, root.cuts, budget, tree)
            nodes = []
            for goal in np.linspace(start, cutoff, PASSES + 1):
                tree.lower_to(goal)
                nodes.append(tree.nodes)
                if tree.bound < search.bound:
                    search.tighten(tree.bound)
                    report()
            affordable = budget.left / (budget.spent - spent)
            if tree.cutoff > cutoff or affordable < 1.5:  # The next tree must first repeat the work of this one.
                return
            growth = np.log(max(nodes[-1] / nodes[0], 1.1))
            wanted = np.log(affordable if affordable < GROWTH**1.5 else GROWTH)
            step = float(np.clip(step * wanted / growth, *STEP_RANGE))
