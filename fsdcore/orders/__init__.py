"""The orders of stochastic dominance: first (FSD), second (SSD) and third (TSD).

Other code asks an `Order` for the property that it needs, instead of comparing its number.
"""

from fsdcore.orders.first import FirstOrder
from fsdcore.orders.order import Order
from fsdcore.orders.second import SecondOrder
from fsdcore.orders.third import ThirdOrder

__all__ = ["FIRST", "ORDERS", "SECOND", "THIRD", "Order"]

FIRST, SECOND, THIRD = FirstOrder(), SecondOrder(), ThirdOrder()
ORDERS: dict[int, Order] = {order.number: order for order in (FIRST, SECOND, THIRD)}
"""The orders by number, strictest first. Dominance at one order implies dominance at every later one."""
