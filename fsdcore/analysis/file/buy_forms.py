"""The settings of the Buy page in the saved file. Add only fields that have defaults."""

from typing import Literal

from fsdcore.analysis.file.common import Form


class BuyForm(Form, tag="buy"):
    topic: Literal["trades", "mine", "edit", "max_holdings", "max_turnover"] | None = None
    budget: float | None = None
    added: float | None = None
    cost: float | None = None
    withdraw_all: bool | None = None
    sale_tax: float | None = None
    gains_tax: float | None = None
    lot: float | None = None
    lots: dict[str, float] | None = None
