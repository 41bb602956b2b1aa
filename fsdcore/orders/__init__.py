"""The orders of dominance. Code asks an `Order` what it needs to know, and never compares its number."""

from fsdcore.orders.first import FirstOrder
from fsdcore.orders.order import Order
from fsdcore.orders.second import SecondOrder
from fsdcore.orders.third import ThirdOrder

__all__ = ["FIRST", "ORDERS", "SECOND", "THIRD", "Order"]

FIRST, SECOND, THIRD = FirstOrder(), SecondOrder(), ThirdOrder()
ORDERS: dict[int, Order] = {order.number: order for order in (FIRST, SECOND, THIRD)}
"""From the strictest on: dominance at one order implies it at every later one."""
