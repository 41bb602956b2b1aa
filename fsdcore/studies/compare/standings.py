"""How each entry of a dominance table stands against the benchmark, and how many entries stand each way.

The three orders are nested, but almost dominance is not one of them. An entry can almost dominate at first order and
dominate at no order, since one bad period is enough to fail all three. A count of the orders alone would miss it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Self

from fsdcore.orders import ORDERS
from fsdcore.studies.compare.ranking import DominanceTable


class Relation(Enum):
    DOMINATES = auto()
    ALMOST_DOMINATES = auto()
    """It dominates at no order, and almost dominates at first order."""
    EQUAL = auto()
    NEITHER = auto()
    ALMOST_DOMINATED = auto()
    DOMINATED = auto()


@dataclass(frozen=True)
class Standing:
    relation: Relation
    order: int | None
    """The lowest order at which one of the two dominates the other, if there is one."""
    almost: bool
    """Whether the better of the two almost dominates at first order. It may also dominate at second or third."""
    epsilon: float
    """The share of the area between the two CDFs where the entry is worse than the benchmark."""


@dataclass(frozen=True)
class Standings:
    """Every entry but the benchmark has exactly one relation to it, so the counts add up to the number of entries."""

    entries: Mapping[str, Standing]

    @classmethod
    def of(cls, table: DominanceTable, benchmark: str) -> Self:
        almost = table.almost

        def standing(entry: str) -> Standing:
            won, lost = int(table.orders[benchmark][entry]), int(table.orders[entry][benchmark])
            nearly_won, nearly_lost = bool(almost[benchmark][entry]), bool(almost[entry][benchmark])
            holding = {
                Relation.EQUAL: table.equal[benchmark][entry],
                Relation.DOMINATES: won,
                Relation.DOMINATED: lost,
                Relation.ALMOST_DOMINATES: nearly_won,
                Relation.ALMOST_DOMINATED: nearly_lost,
            }
            relation = next((one for one, holds in holding.items() if holds), Relation.NEITHER)
            epsilon = float(table.wrong_share[benchmark][entry])
            return Standing(relation, won or lost or None, nearly_won or nearly_lost, epsilon)

        return cls({entry: standing(entry) for entry in table.returns.columns if entry != benchmark})

    def count(self, relation: Relation) -> int:
        return sum(one.relation is relation for one in self.entries.values())

    @property
    def dominating(self) -> dict[int, int]:
        """The number of entries that dominate the benchmark at each order, including those that do at a lower one."""
        orders = [one.order for one in self.entries.values() if one.relation is Relation.DOMINATES and one.order]
        return {number: sum(order <= number for order in orders) for number in ORDERS}
