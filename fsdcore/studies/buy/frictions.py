"""Market frictions: the lot sizes, the transaction cost and the taxes that apply to an account's trades."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from fsdcore.errors import InputError

DEFAULT_COST_BPS = 10.0  # This is a round number for a private investor's account.
MAX_COST, MAX_LOT = 1_000.0, 1_000_000_000


@dataclass(frozen=True)
class Frictions:
    """The fields are named as in the Buy page's saved settings. Construction raises InputError for a bad value."""

    cost: float = DEFAULT_COST_BPS
    """The transaction cost, in basis points of each amount traded."""
    sale_tax: float = 0.0
    """The tax on sales, in basis points of each amount sold."""
    gains_tax: float = 0.0
    """The tax on a net realised gain, as a fraction. It is only estimated, and is not taken from the cash."""
    lot: float = 1
    """The number of shares in a lot, for the assets that `lots` does not name."""
    lots: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """Take the fields that `settings` has. A value of None stands for the default."""
        return cls(**{one.name: settings[one.name] for one in fields(cls) if settings.get(one.name) is not None})

    def __post_init__(self) -> None:
        for name, points in {"The cost of a trade": self.cost, "The tax on sales": self.sale_tax}.items():
            if not 0 <= points <= MAX_COST:
                raise InputError(f"{name} must be from 0 to {MAX_COST:,.0f} basis points, where 10 is 0.1%.")
        if not 0 <= self.gains_tax <= 1:
            raise InputError(
                f"The tax on gains cannot be {100 * self.gains_tax:,.6g}%. Give from 0% to 100%, such as 25%, which as"
                " a fraction is 0.25."
            )
        for name, size in {"A lot": self.lot, **{f"A lot of {asset}": n for asset, n in self.lots.items()}}.items():
            if not (1 <= size <= MAX_LOT and size % 1 == 0):
                raise InputError(f"{name} cannot be {size:,.10g} shares. Give a whole number from 1 to a billion.")

    def lot_of(self, asset: str) -> int:
        return int(self.lots.get(asset, self.lot))
