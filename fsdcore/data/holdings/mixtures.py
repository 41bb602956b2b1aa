"""Signs that an export has amounts in a currency that it does not name, so that they cannot be converted."""

from collections.abc import Iterator

from fsdcore.data.currencies.markets import BY_EXCHANGE_NAME
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.account_currency import markets_of
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.holdings.tables import PositionTable
from fsdcore.data.holdings.vocabulary import FOREIGN
from fsdcore.errors import list_names

_REMEDY = "If they are in different currencies, add a column headed Currency."


def unnamed_currencies(tables: list[PositionTable], mine: CurrentPortfolio, data: Dataset) -> Iterator[str]:
    """Yield a sentence for each sign. Holdings of several known markets are asked about when they are valued."""
    for table in (table for table in tables if table.totalled_across):
        yield (
            f"Its total adds up rows in the currencies {list_names(table.totalled_across)} as they stand. If they"
            " still have to be converted, remove the total."
        )
    markets = set(markets_of(mine.sizes, data, mine.quoted_in))
    if mine.unit is SizeUnit.PERCENT or len(markets) > 1:
        return
    for table in tables:
        unmarked = [line for line in table.lines if not (line.denomination.size or line.denomination.converted)]
        in_won = markets == {"KRW"} and table.layout.unit is SizeUnit.AMOUNT  # The won has no fractions.
        odd = [
            line.name
            for line in unmarked
            if line.size
            and not table.totals
            and ((in_won and line.size % 1 > 0 and not line.asset) or (line.cash and FOREIGN.search(line.written)))
        ]
        if odd:
            yield f"It gives no currency for {list_names(odd)}, which may differ from the other rows. {_REMEDY}"
        cells = (
            cell for line in unmarked for cell in table.block.rows[line.row] if cell != line.written or ":" in cell
        )
        exchanges = {
            BY_EXCHANGE_NAME[name]: name
            for cell in cells
            for name in cell.upper().split(":")
            if name in BY_EXCHANGE_NAME
        }
        if len(exchanges) > 1 and not (mine.currency or table.totals):
            yield f"Its holdings trade on {list_names(exchanges.values())}, and it states no currency. {_REMEDY}"
