"""Edits of a problem's constraints that involve several keywords, or one entry of a per-asset or per-group limit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fsdcore.constraints.kinds import ByName
from fsdcore.constraints.terms import TERMS, Terms

PROPOSED_CAP = 0.3  # The cap on short sales that is offered first. It gives the common 130/30 portfolio.


def by_name(terms: Terms, keyword: str) -> ByName:
    """Return the limit under `keyword` as a default for all names and the exceptions to it."""
    return ByName.of(getattr(terms, keyword), getattr(TERMS[keyword].kind, "unnamed", None))


def with_default_limit(terms: Terms, keyword: str, share: float | None) -> Terms:
    """Set the default of a per-asset or per-group limit, and keep the exceptions."""
    changes: dict[str, Any] = {keyword: replace(by_name(terms, keyword), every=share).simplest}
    return replace(terms, **changes)


def with_named_limits(terms: Terms, keyword: str, shares: Mapping[str, float | None]) -> Terms:
    """Set the limits of individual assets or groups. A value of None returns that name to the default."""
    limit = by_name(terms, keyword)
    own = {name: share for name, share in limit.own.items() if name not in shares}
    own |= {name: share for name, share in shares.items() if share is not None}
    changes: dict[str, Any] = {keyword: replace(limit, own=own).simplest}
    return replace(terms, **changes)


def short_sales(terms: Terms) -> str:
    """Return the rule on short sales, as one of the keys "none", "capped" and "unlimited"."""
    floors = by_name(terms, "min_weight")
    if all(floor is not None and floor >= 0 for floor in (floors.every, *floors.own.values())):
        return "none"
    return "unlimited" if terms.max_short is None else "capped"


def with_short_sales(terms: Terms, rule: str) -> Terms:
    """Change the minimum weights and the cap on short sales to follow a rule that `short_sales` can return."""
    floors = by_name(terms, "min_weight")
    if rule == "none":
        own: dict[str, float | None] = {name: max(floor or 0.0, 0.0) for name, floor in floors.own.items()}
        return replace(terms, min_weight=ByName(max(floors.every or 0.0, 0.0), own).simplest, max_short=None)
    allowing = with_default_limit(terms, "min_weight", None) if short_sales(terms) == "none" else terms
    return replace(allowing, max_short=PROPOSED_CAP if rule == "capped" else None)


def groups_by(group_of: Mapping[str, str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for asset, name in group_of.items():
        groups.setdefault(name, []).append(asset)
    return dict(sorted(groups.items()))


def with_groups(terms: Terms, groups: Mapping[str, list[str]]) -> Terms:
    """Replace the groups. A group without assets is removed, together with its limits."""
    kept = {name: held for name, held in groups.items() if held}
    for keyword in (keyword for keyword, term in TERMS.items() if term.kind.by == "group"):
        terms = with_named_limits(
            terms, keyword, {name: None for name in by_name(terms, keyword).own if name not in kept}
        )
        terms = terms if kept else with_default_limit(terms, keyword, None)
    return replace(terms, groups=kept or None)
