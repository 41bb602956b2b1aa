"""What the map says, in plain text."""

from dataclasses import dataclass

import numpy as np

from fsdcore.dominance import MAX_ALMOST_EPSILON, Array
from fsdcore.errors import list_names
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.find.sentences import during, rebalancing_phrase, returns_phrase
from fsdcore.present.map.corners import ANSWER, OWN
from fsdcore.present.map.pieces import allowed_pieces
from fsdcore.present.map.subject import Subject
from fsdcore.present.text import count, percent, shortened
from fsdcore.present.verdict import Verdict
from fsdcore.problem import limits_of
from fsdcore.studies.map.iterates import Iterates
from fsdcore.studies.map.region import PLANE_RADIUS
from fsdcore.studies.map.trio_map import TrioMap
from fsdcore.studies.map.trios import TrioRanking

BANDS = (MAX_ALMOST_EPSILON, 0.01)  # These are values of ε, the share of the area between the CDFs where it is worse.
NO_PATH = "The paper's algorithm has no path here: it needs an allowed start, and a limit on the return to aim at."
_A_POINT = 1e-5
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, eq=False)
class Mark:
    kind: str
    point: Array
    label: str
    title: str


def marks(subject: Subject, trio: TrioMap) -> list[Mark]:
    """List the marked points, the most important first. Two that coincide are merged."""
    bounded, known = not trio.open_ended, subject.landmarks
    own = subject.choice.options[OWN].name if OWN in known else ""
    candidates = (
        (ANSWER, known.get(ANSWER), "Proposed", "The proposed portfolio"),
        ("best", trio.best if bounded else None, "Highest return", "The highest return on this map"),
        ("nearest", trio.nearest, "Nearest", "The nearest to dominating on this map"),
        (OWN, known.get(OWN), own, own),
        ("second", trio.second_order_best if bounded else None, "Second-order best", "The second-order best"),
    )
    found: list[Mark] = []
    for kind, point, label, title in candidates:
        if point is None:
            continue
        same = next((at for at, mark in enumerate(found) if np.abs(mark.point - point).max() < 1e-4), None)
        if same is None:
            found.append(Mark(kind, point, label, title))
        elif kind == "best":
            found[same] = Mark(kind, found[same].point, found[same].label, found[same].title)
    return found


def title(subject: Subject) -> str:
    return f"Portfolios of {list_names([shortened(corner.phrase, 40) for corner in subject.choice.corners])}"


def map_verdict(subject: Subject, trio: TrioMap) -> Verdict:
    """Describe the region. The tone is never green, which is reserved for the verdict on a single portfolio."""
    problem, regions = trio.problem, trio.regions
    benchmark_name, lead = benchmark_phrase(problem.benchmark), problem.margin
    convex, pieces = problem.dominance.convex, allowed_pieces(trio)
    does = f"dominates {benchmark_name} at {problem.dominance.name}"
    if lead:
        does += f" {'with a margin of' if lead > 0 else 'within a tolerance of'} {percent(abs(lead))}"
    exact = (regions.complete or convex) and not trio.open_ended and not limits_of(problem).discrete
    details = []
    if trio.best is None and trio.nearest is None:
        headline = (
            "Your limits forbid every portfolio on this map."
            if exact
            else "No portfolio was found here that keeps your limits."
        )
        details.append("Choose corners that hold more of the assets, or loosen the limits.")
    elif trio.best is None:
        portfolio = "allowed portfolio" if trio.cells else "portfolio"
        headline = (
            f"No {portfolio} on this map {does}." if exact else f"No {portfolio} was found on this map that {does}."
        )
    elif not trio.open_ended and Comparison(problem, trio.plane.weights(trio.best)).ties:
        headline = f"The best portfolio on this map only ties with {benchmark_name}."
    elif np.ptp(np.vstack(trio.cells or [trio.best]), axis=0).max() < _A_POINT:
        headline = f"Just one portfolio on this map {does}: its region is a single point."
        details.append("Lower the required margin to see more.")
    else:
        headline = f"Every {'violet' if convex else 'blue'} portfolio {does}."
        details.append(
            f"The region has {count(len(pieces), 'piece')}."
            if not convex and regions.complete and len(pieces) > 1
            else ""
        )
    if not regions.complete:
        details.append("The first-order region was too intricate to finish, so it is sketched from a grid.")
    if trio.open_ended:
        details.append(
            f"Weights beyond ±{percent(PLANE_RADIUS, digits=0)} were not examined, so no best point is marked."
        )
    if subject.is_slice:
        whole = f"This is one slice through {count(len(subject.question.selection.assets), 'asset')}"
        details.append(whole + (": an empty slice proves nothing about the whole." if trio.best is None else "."))
    if outside := trio.plane.problem.returns.columns[len(subject.question.selection.assets) :].tolist():
        details.append(f"Not among your assets: {list_names(outside, 3)}.")
    if warnings := subject.question.warnings:
        details.append(f"The data has {count(len(warnings), 'warning')}.")
    index = problem.returns.index
    scope = f"It compares {returns_phrase(index)} {during(index)}, with hindsight and {rebalancing_phrase(index)}."
    return Verdict(headline, [" ".join(filter(None, [scope, *details]))])


def caption(subject: Subject, trio: TrioMap) -> str:
    """Write the caption of a map that stands alone in a file."""
    verdict, third = map_verdict(subject, trio), subject.choice.corners[2].phrase
    asked = subject.plane.problem.margin
    other = f" The question itself asks for a margin of {percent(asked)}." if trio.problem.margin != asked else ""
    return (
        f"{verdict.text}{other} Each point is a portfolio, with"
        " the"
        f" rest of the money in {third}."
        f" Contours show the violation of dominance, which is the {trio.problem.dominance.violation_name}."
        + (" Hatching marks what the limits forbid." if not trio.allowed.everywhere else "")
    )


def step_name(walk: Iterates, step: int) -> str:
    if walk.arrived and step == len(walk.iterations) - 1 and step > 0:
        return "w*"
    return f"w{str(walk.iterations[step]).translate(_SUPERSCRIPTS)}"


def describe_step(walk: Iterates, step: int) -> str:
    iteration, last = walk.iterations[step], step == len(walk.iterations) - 1
    if last and walk.arrived:
        return f"Step {iteration:,} is the end: the best dominating point that the algorithm found."
    if last:
        return f"Step {iteration:,} is still outside. From this start the algorithm found no way in."
    if walk.iterations[step + 1] > iteration + 1:
        return f"Steps {iteration:,} to {walk.iterations[step + 1]:,} climb and restore in turn, shown as one."
    if walk.dominating[step]:
        return f"Step {iteration:,} climbs: it is inside the region, so it moves towards more return."
    return f"Step {iteration:,} restores: it is outside the region, so it moves to lower the violation."


def describe_ranking(ranking: TrioRanking, assets: int) -> str:
    listed = f"All {len(ranking.trios):,} sets of three of your {assets:,} assets were searched."
    if ranking.assets < assets:
        listed = (
            f"Of your {assets:,} assets, the {ranking.assets} were shortlisted that come nearest to"
            f" dominating when combined half and half with the benchmark. All their {len(ranking.trios):,} sets of"
            " three were searched."
        )
    found = f"A region was found for {ranking.with_region:,}; those come first, then the nearest."
    found = found if ranking.with_region else "No region was found, so the nearest come first."
    return f"{listed} {found} The search is quick, and can miss a tiny region."
