"""The kinds of value that a term can have.

Each kind says how its value is validated, compared, described, read from a flag and saved in a file.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, ClassVar, Self

import pandas as pd

from fsdcore.errors import InputError, list_names

Groups = Mapping[Any, Iterable[Any]]
MOST_HELD = 1.005  # Rounded weights can add up to a little over 1.


@dataclass(frozen=True)
class ByName:
    """A default limit for every asset or group, with exceptions by name. It stays valid when the assets change."""

    every: float | None = None
    own: dict[str, float | None] = field(default_factory=dict)

    @classmethod
    def of(cls, limit: Any, unnamed: float | None = None) -> Self:
        if isinstance(limit, cls):
            return limit
        return cls(unnamed, dict(limit)) if isinstance(limit, Mapping | pd.Series) else cls(limit)

    def __getitem__(self, name: str) -> float | None:
        return self.own.get(name, self.every)

    @property
    def simplest(self) -> "float | ByName | None":
        """The default alone if there are no exceptions, and otherwise this object."""
        return self if self.own else self.every


WeightLimit = float | Mapping[Any, float | None] | pd.Series | ByName | None


@dataclass(frozen=True)
class Names:
    """The assets and groups that a limit may refer to."""

    assets: Collection[Any]
    groups: Collection[Any]


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not math.isnan(value)


def share_text(share: float | None) -> str:
    return "No limit" if share is None else f"{100 * share:.10g}%".replace("-", "−")


class Kind:
    """The base class, which treats the value as one optional number."""

    saved_as: ClassVar[Any] = float | None
    by: str | None = None
    """"asset" or "group", if each of those can have a value of its own."""

    def checked(self, keyword: str, value: Any, names: Names) -> Any:
        """Return a copy of the value that a `Problem` can keep, or raise InputError if it is unusable."""
        return value

    def without(self, value: Any, assets: Collection[str]) -> Any:
        """Return the value as it should be once these assets are removed from the problem."""
        return value

    def meaning(self, value: Any, names: Names) -> object:
        """Return a canonical form, which is equal for values that ask the same of these names."""
        return value

    def describe(self, value: Any) -> str:
        return str(value)

    def flag(self) -> dict[str, Any]:
        """Return the keyword arguments for argparse's `add_argument`."""
        return {"type": float, "metavar": "X"}

    def from_flag(self, given: Any, default: Any) -> Any:
        return default if given is None else given

    def to_file(self, value: Any) -> Any:
        return value

    def from_file(self, saved: Any) -> Any:
        return saved


@dataclass(frozen=True)
class OneOf(Kind):
    """A choice among fixed options, each with a title."""

    titles: Mapping[Any, str]
    saved_as: ClassVar[Any] = int | str

    def checked(self, keyword: str, value: Any, names: Names) -> Any:
        for option in self.titles:
            if isinstance(value, str | Real) and value == option:
                return option
        *others, last = map(repr, self.titles)
        raise InputError(f"{keyword} must be {', '.join(others)} or {last}, not {value!r}.")

    def describe(self, value: Any) -> str:
        return self.titles[value]

    def from_file(self, saved: Any) -> Any:
        return self.checked("A choice", saved, Names((), ()))

    def flag(self) -> dict[str, Any]:
        return {"type": type(next(iter(self.titles))), "choices": list(self.titles)}


@dataclass(frozen=True)
class Number(Kind):
    wanted: str
    """A description of a valid value, which completes the remedy "Give ..."."""
    least: float = 0.0
    most: float = math.inf
    optional: bool = True

    def checked(self, keyword: str, value: Any, names: Names) -> Any:
        if value is None and self.optional:
            return None
        if not (is_number(value) and self.least <= value <= self.most):
            raise InputError(f"{keyword} is {value!r}. Give {self.wanted}.")
        return float(value)

    def describe(self, value: Any) -> str:
        return f"{value:g}"


class Share(Number):
    """A fraction, which people read and type in percent."""

    def describe(self, value: Any) -> str:
        return share_text(value)


class Portion(Share):
    """A fraction of the portfolio's value. A number above 1 was probably meant as a percentage, and is refused."""

    def checked(self, keyword: str, value: Any, names: Names) -> Any:
        if is_number(value) and 1 < value <= 100:
            raise InputError(
                f"{keyword} is {value:g}, which is {share_text(value)} of the money."
                f" For {value:g}%, give the fraction {value / 100:g}."
            )
        return super().checked(keyword, value, names)


class Deviation(Share):
    """A standard deviation for one period. The dashboard shows it annualised, in percent."""

    def describe(self, value: Any) -> str:
        return f"{share_text(value)} a period"


class Count(Number):
    saved_as: ClassVar[Any] = int | None

    def checked(self, keyword: str, value: Any, names: Names) -> Any:
        if (number := super().checked(keyword, value, names)) is None:
            return None
        if isinstance(value, bool) or not number.is_integer():
            raise InputError(f"{keyword} is {value!r}. Give {self.wanted}.")
        return int(number)

    def flag(self) -> dict[str, Any]:
        return {"type": int, "metavar": "N"}

    def to_file(self, value: Any) -> Any:
        return None if value is None else int(value)


class Held(Kind):
    """The current weights by asset. They may name assets outside the problem, so they survive a change of assets."""

    saved_as: ClassVar[Any] = dict[str, float] | None

    def checked(self, keyword: str, value: Any, names: Names) -> Any:
        if value is None:
            return None
        if not isinstance(value, Mapping | pd.Series):
            raise InputError(f"{keyword} must map each asset to its weight, as in {{'A': 0.6, 'B': 0.4}}.")
        held: dict[Any, float] = {}
        for name, weight in value.items():
            if not (is_number(weight) and math.isfinite(weight)):
                raise InputError(f"The current weight of {name} is {weight!r}. Give a fraction such as 0.1.")
            if name in held:
                raise InputError(f"The current weights name {name} twice. Give each asset once, with its total.")
            held[name] = float(weight)
        if (total := sum(held.values())) > MOST_HELD:
            name = max(held, key=held.__getitem__)
            remedy = f"Give fractions: {held[name] / 100:g} for {held[name]:g}% in {name}."
            raise InputError(
                f"The current weights add up to {share_text(total)}, which is more than 100%."
                f" {remedy if 2 <= total <= 100 * MOST_HELD else f'Divide each by {total:.10g}.'}"
            )
        if held and not any(name in names.assets for name in held):
            raise InputError(
                f"The current weights name {list_names(held)}, and the assets are {list_names(names.assets)}."
                " None matches. Check the spelling, or choose an asset that you hold."
            )
        return held

    def meaning(self, value: Any, names: Names) -> object:
        return None if value is None else {name: round(weight, 12) for name, weight in value.items() if weight}

    def describe(self, value: Any) -> str:
        return ", ".join(f"{name} {share_text(round(weight, 4))}" for name, weight in value.items()) or "Only cash"

    def flag(self) -> dict[str, Any]:
        return {"metavar": "A=0.6,B=0.4"}

    def from_flag(self, given: str | None, default: Any) -> Any:
        if given is None:
            return default
        try:
            pairs = [(name.strip(), float(weight)) for name, weight in (one.rsplit("=", 1) for one in given.split(","))]
        except ValueError:
            raise InputError(f"The current weights '{given}' cannot be read. Write them as A=0.6,B=0.4.") from None
        if len(held := dict(pairs)) < len(pairs):
            raise InputError(f"The current weights '{given}' name an asset twice. Give each once, with its total.")
        return held

    def to_file(self, value: Any) -> Any:
        return None if value is None else {str(name): float(weight) for name, weight in value.items()}


@dataclass(frozen=True)
class ShareByName(Kind):
    """A fraction for each asset or group. `WeightBounds` and `GroupLimits` validate the numbers."""

    by: str = "asset"
    unnamed: float | None = None
    """The limit of an asset or group that a plain mapping omits."""
    saved_as: ClassVar[Any] = float | ByName | None

    def checked(self, keyword: str, value: Any, names: Names) -> Any:
        if isinstance(value, ByName):
            return dict.fromkeys(self._among(names), value.every) | value.own
        return dict(value.items()) if isinstance(value, Mapping | pd.Series) else value

    def without(self, value: Any, assets: Collection[str]) -> Any:
        limit = ByName.of(value, self.unnamed)
        if self.by == "group":
            return value
        return ByName(limit.every, {name: own for name, own in limit.own.items() if name not in assets}).simplest

    def meaning(self, value: Any, names: Names) -> object:
        limit = ByName.of(value, self.unnamed)
        return {name: round(own, 12) for name in self._among(names) if (own := limit[name]) is not None}

    def describe(self, value: Any) -> str:
        limit = ByName.of(value, self.unnamed)
        sharing: dict[str, list[str]] = {}
        for name, own in limit.own.items():
            if own != limit.every:
                sharing.setdefault(share_text(own), []).append(name)
        parts = [f"{share} for {list_names(names, 1_000)}" for share, names in sharing.items()]
        rest = share_text(limit.every)
        return "; ".join([*parts, f"{rest.lower()} for any other"]) if parts else rest

    def flag(self) -> dict[str, Any]:
        return {"action": "append", "metavar": "[NAME=]W"}

    def from_flag(self, given: Sequence[str] | None, default: Any) -> Any:
        own: dict[str, float | None] = {}
        for text in given or ():
            name, _, number = text.rpartition("=")
            try:
                own[name.strip()] = float(number)
            except ValueError:
                raise InputError(f"The limit '{text}' cannot be read. Write it as 0.2 or as NAME=0.2.") from None
        return ByName(own.pop("", default), own).simplest

    def to_file(self, value: Any) -> Any:
        return ByName.of(value, self.unnamed).simplest

    def _among(self, names: Names) -> Collection[Any]:
        return names.groups if self.by == "group" else names.assets


class Members(Kind):
    """The assets of each group."""

    saved_as: ClassVar[Any] = dict[str, list[str]] | None

    def checked(self, keyword: str, value: Any, names: Names) -> Any:
        if value is None:
            return None
        if not isinstance(value, Mapping | pd.Series) or any(
            isinstance(held, str) or not isinstance(held, Iterable) for _, held in value.items()
        ):
            raise InputError("groups must map each group's name to a list of assets, as in {'Energy': ['CVX', 'XOM']}.")
        groups = {name: tuple(held) for name, held in value.items()}
        for name, held in groups.items():
            if unknown := [asset for asset in held if asset not in names.assets]:
                raise InputError(
                    f"The group {name} holds {list_names(unknown)}, not among the assets. Check the spelling."
                )
        return groups

    def without(self, value: Any, assets: Collection[str]) -> Any:
        return value and {name: [one for one in held if one not in assets] for name, held in value.items()}

    def meaning(self, value: Any, names: Names) -> object:
        return {name: set((value or {}).get(name, ())) & set(names.assets) for name in names.groups}

    def describe(self, value: Any) -> str:
        return "; ".join(f"{name}: {list_names(held, 1_000) or 'none'}" for name, held in value.items())

    def flag(self) -> dict[str, Any]:
        return {"action": "append", "metavar": "NAME=A,B"}

    def from_flag(self, given: Sequence[str] | None, default: Any) -> Any:
        groups = dict(default or {})
        for text in given or ():
            name, _, assets = text.partition("=")
            if not (name and assets):
                raise InputError(f"The group '{text}' cannot be read. Write it as Energy=CVX,XOM.")
            groups[name.strip()] = [asset.strip() for asset in assets.split(",")]
        return groups or None
