"""What a corner of the map can be, and the plane that three of them span.

A corner is saved as a text: "asset:CODE", "group:NAME", "sector:NAME", "answer", "rest", "own" or "equal".
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fsdcore.analysis.question import Question
from fsdcore.constraints.editing import groups_by
from fsdcore.data.gaps import MissingReturnsError, require_complete
from fsdcore.errors import InputError, list_names
from fsdcore.present.text import count, percent
from fsdcore.problem import Problem
from fsdcore.studies.map.plane import Plane
from fsdcore.studies.map.trios import rank_trios

ANSWER, REST, OWN, EQUAL = "answer", "rest", "own", "equal"
_QUICK_WORK = 300_000  # Trios times periods, for the corners that the page opens with.


@dataclass(frozen=True)
class Corner:
    name: str
    phrase: str
    """The name in the middle of a sentence."""
    weights: Mapping[str, float]

    @property
    def holds(self) -> str:
        largest = sorted(self.weights.items(), key=lambda pair: -pair[1])
        return list_names([f"{asset} {percent(weight, digits=1)}" for asset, weight in largest], 8)


def of_asset(asset: str) -> str:
    return f"asset:{asset}"


def corner_options(question: Question, answer: pd.Series | None, chosen: Sequence[str] = ()) -> dict[str, Corner]:
    """List what a corner can be. `answer` holds the proposed weights, and their remainder depends on `chosen`."""
    data, selection, options = question.dataset, question.selection, {}
    if answer is not None:
        options[ANSWER] = Corner("Proposed portfolio", "the proposed portfolio", _scaled(answer))
        taken = [asset for asset in answer.index if of_asset(asset) in chosen]
        if abs((rest := answer.drop(taken)).sum()) > 1e-6:
            others = f"other {len(rest)} holdings" if len(rest) > 1 else "other holding"
            options[REST] = Corner(f"The {others}", f"the {others}", _scaled(rest))
    if (own := _own(question)) is not None:
        options[OWN] = own
    options[EQUAL] = Corner("Equal weights", "equal weights", _equal(question.dataset.without_cash(selection.assets)))
    sectors, groups = groups_by(data.sectors) or {}, question.terms.groups or {}
    for kind, sets in (("group", groups), ("sector", sectors)):
        for name, members in sets.items():
            members = [asset for asset in members if asset in selection.assets]
            if len(members) > 1:
                title = f"{name} ({count(len(members), data.noun)})"
                options[f"{kind}:{name}"] = Corner(title, f"the {name} {kind}", _equal(members))
    columns = [*selection.assets, *([selection.benchmark] if isinstance(selection.benchmark, str) else [])]
    return options | {
        of_asset(column): Corner(data.label(column), data.label(column), {column: 1.0}) for column in columns
    }


def through(question: Question, answer: pd.Series) -> list[str]:
    """Choose corners whose plane passes through the answer: its two largest holdings, and the rest."""
    largest = list(answer.abs().sort_values(ascending=False, kind="stable").index)
    if len(largest) > 3:
        return [*map(of_asset, largest[:2]), REST if abs(answer[largest[2:]].sum()) > 0.01 else ANSWER]
    means = question.problem().returns.mean().drop(largest).sort_values(ascending=False, kind="stable")
    return list(map(of_asset, [*largest, *means.index][:3]))


def promising(question: Question) -> list[str]:
    """Choose the three assets that a quick search ranks highest."""
    problem = question.problem()
    assets = int(np.clip((6 * _QUICK_WORK / len(problem.benchmark)) ** (1 / 3) + 1, 6, 20))
    return [of_asset(asset) for asset in problem.returns.columns[rank_trios(problem, assets, exact_work=0).trios[0]]]


def plane_of(question: Question, corners: Sequence[Corner]) -> Plane:
    """Span the plane of three corners, with the question's window, benchmark and limits.

    A corner may hold columns that are not among the question's assets.
    """
    dataset, selection = question.dataset, question.selection
    columns = list(dict.fromkeys([*selection.assets, *(asset for corner in corners for asset in corner.weights)]))
    weights = np.array([[corner.weights.get(column, 0.0) for column in columns] for corner in corners])
    for first, second in ((0, 1), (0, 2), (1, 2)):
        if np.abs(weights[first] - weights[second]).max() < 1e-9:
            raise InputError(
                f"Corners {first + 1} and {second + 1} are the same portfolio, {corners[first].phrase}, so the three"
                " span a line and not a map. Choose another for one of them."
            )
    if np.linalg.matrix_rank(weights, tol=1e-9) < 3:
        raise InputError(
            "One corner is a combination of the other two, so the three span a line and not a map. Change one."
        )
    wider = replace(selection, assets=tuple(column for column in columns if column != selection.benchmark))
    try:
        require_complete(dataset, wider)
    except MissingReturnsError as gaps:
        raise InputError(f"{gaps} Choose other corners, or another window.") from None
    rows = wider.rows(dataset)
    benchmark = selection.take_from(dataset, rows)[1]
    return Plane(Problem(rows[columns], benchmark, **question.active_terms.keywords), weights)


def _own(question: Question) -> Corner | None:
    """Make a corner of the current portfolio. Corners are fully invested, so cash and unknown holdings are left out."""
    try:
        whole = pd.Series(question.my_portfolio.weights(question.data), dtype=float)
    except InputError:
        return None
    known = whole[whole.index.isin(question.data.columns)]
    if known.sum() < 1e-6:
        return None
    part = "" if len(known) == len(whole) and abs(known.sum() - 1) < 1e-9 else ", scaled to 100%"
    return Corner(f"Current portfolio{part}", f"your current portfolio{part}", _scaled(known))


def _scaled(weights: pd.Series) -> dict[str, float]:
    return {str(asset): float(weight) for asset, weight in (weights / weights.sum()).items() if weight}


def _equal(assets: Sequence[str]) -> dict[str, float]:
    return {asset: 1 / len(assets) for asset in assets}
