"""Changes to a question that give an empty map a dominating region. Each is offered only after its map was drawn."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice

import numpy as np
import shapely

from fsdcore.analysis.adaptation import AdaptedQuestion, to_frequency
from fsdcore.analysis.question import Question
from fsdcore.data.dataset import SPACINGS
from fsdcore.data.frequency import FREQUENCIES
from fsdcore.data.selection import trailing_window_start, window
from fsdcore.errors import InputError
from fsdcore.orders import FIRST, SECOND
from fsdcore.studies.map.plane import plane_of_assets
from fsdcore.studies.map.region import hulls
from fsdcore.studies.map.trio_map import TrioMap
from fsdcore.studies.map.trios import rank_trios

# The lengths of window to try at each frequency, after the question's own dates. A short one is likelier to succeed.
_WINDOWS = {"week": (26,), "month": (12,), "quarter": (8,)}
_FEWEST_PERIODS, _MOST_PERIODS = 8, 260  # The question's own dates are tried if they hold this many longer periods.
_SHORTLIST, _TRIOS_MAPPED = 24, 4  # These limit the time spent on finding other assets.
_LONG_WINDOW = 1_500  # With more periods than this, fewer assets and trios are tried.
_LEAST_AREA = 1e-6  # A smaller region is only a tie with the benchmark. The long-only triangle has an area of 0.5.


class RemedyKind(Enum):
    LONGER_PERIODS = auto()
    SECOND_ORDER = auto()
    OTHER_ASSETS = auto()
    OTHER_ASSETS_AND_LONGER_PERIODS = auto()
    """This is offered only if no single change gives a region."""


@dataclass(frozen=True, eq=False)
class MapRemedy:
    kind: RemedyKind
    question: Question
    assets: tuple[str, ...]
    """The three assets to put at the corners."""
    periods: int
    """The length of the question's window."""
    notes: Sequence[str] = ()
    """What a change of frequency did to the terms, such as removing a margin that was set for one day."""


def map_remedies(question: Question, assets: Sequence[str] | None = None) -> list[MapRemedy]:
    """Return the changes that were checked to give a region within the constraints, for a valid question.

    `assets` are the three on the empty map, or None if its corners are not all single assets. There is at most one
    remedy for each longer period, and one of each other kind.
    """
    selected = question.selection.assets
    shown = tuple(assets) if assets is not None else selected if len(selected) == 3 else None
    longer = [_at_longer_period(question, frequency) for frequency in _longer_frequencies(question)]
    groups = [(RemedyKind.LONGER_PERIODS, windows) for windows in longer]
    if question.terms.dominance == FIRST:
        groups.append((RemedyKind.SECOND_ORDER, [AdaptedQuestion(question.with_terms(order=SECOND.number), [])]))
    found: list[MapRemedy] = []
    own = shown or next(_promising_trios(question), (question, None))[1]
    for kind, options in groups if own else ():
        found += islice(filter(None, (_checked(kind, one.question, own or (), one.notes) for one in options)), 1)
    found += islice(_with_other_assets(RemedyKind.OTHER_ASSETS, AdaptedQuestion(question, []), shown), 1)
    if not found:
        kind, shortest = RemedyKind.OTHER_ASSETS_AND_LONGER_PERIODS, [windows[-1] for windows in longer if windows]
        found += islice((one for adapted in shortest for one in _with_other_assets(kind, adapted, shown)), 1)
    return found


def _longer_frequencies(question: Question) -> list[str]:
    if not question.data.dated or question.period not in SPACINGS:
        return []
    return [one for one in _WINDOWS if one in FREQUENCIES and SPACINGS[one] > SPACINGS[question.period]]


def _at_longer_period(question: Question, frequency: str) -> list[AdaptedQuestion]:
    """Return the question at that frequency, for each suitable window that ends where its own does."""
    try:
        adapted = to_frequency(question, frequency)
    except InputError:
        return []
    # The first two notes give the frequency and the window, which the remedy itself states.
    changed, notes, (first, last) = adapted.question, adapted.notes[2:], question.window_bounds
    dataset = changed.dataset
    by_length: dict[int, AdaptedQuestion] = {}
    for start in (first, *(trailing_window_start(dataset, length, last) for length in _WINDOWS[frequency])):
        with suppress(InputError):
            if _FEWEST_PERIODS <= (periods := len(window(dataset, start, last))) <= _MOST_PERIODS:
                by_length.setdefault(periods, AdaptedQuestion(changed.with_selection(first=start, last=last), notes))
    return list(by_length.values())


def _with_other_assets(
    kind: RemedyKind, adapted: AdaptedQuestion, shown: tuple[str, ...] | None
) -> Iterator[MapRemedy]:
    for question, trio in _promising_trios(adapted.question):
        if set(trio) != set(shown or ()) and (remedy := _checked(kind, question, trio, adapted.notes)):
            yield remedy


def _promising_trios(question: Question) -> Iterator[tuple[Question, tuple[str, ...]]]:
    """Yield a few trios, each with its question. If only three assets are selected, the others in the data count."""
    selection, pool = question.selection, question
    try:
        if is_trio := len(selection.assets) == 3:
            complete = window(question.dataset, selection.first, selection.last).dropna(axis="columns").columns
            pool = question.with_selection(assets=[one for one in complete if one != question.data.benchmark])
        problem = pool.problem()
    except InputError:
        return
    if problem.returns.shape[1] >= 3:
        listed, mapped = (_SHORTLIST, _TRIOS_MAPPED) if len(problem.returns) <= _LONG_WINDOW else (_SHORTLIST // 3, 1)
        for positions in rank_trios(problem, listed, exact_work=0).trios[:mapped]:
            trio = tuple(problem.returns.columns[positions])
            yield question.with_selection(assets=trio) if is_trio else question, trio


def _checked(kind: RemedyKind, question: Question, assets: Sequence[str], notes: Sequence[str]) -> MapRemedy | None:
    try:
        problem = question.problem()
    except InputError:  # A longer window may have gaps, and other assets may conflict with the constraints.
        return None
    trio = TrioMap.of(plane_of_assets(problem, np.array([problem.returns.columns.get_loc(one) for one in assets])))
    if trio.best is None or not trio.cells:
        return None
    cells, allowed = hulls(trio.cells), trio.allowed.shape
    if allowed.area > 0:  # A cardinality constraint may allow only lines and points.
        cells = shapely.intersection(cells[:, None], shapely.get_parts(allowed))
    if shapely.area(cells).sum() < _LEAST_AREA:
        return None
    return MapRemedy(kind, question, tuple(assets), len(problem.returns), notes)
