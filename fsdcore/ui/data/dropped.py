"""A broker's export that was dropped among the prices."""

from collections.abc import Callable

from fsdcore.data.holdings.reading import is_holdings
from fsdcore.data.reading.files import File
from fsdcore.errors import list_names
from fsdcore.ui.buy import entry
from fsdcore.ui.buy.links import edit_my_portfolio
from fsdcore.ui.frame.session import Session


def take_holdings(visit: Session, files: list[File], load: Callable[[list[File]], bool]) -> None:
    """Separate brokers' exports from price files. `load` receives the price files, and says whether they were used."""
    accounts = [file for file in files if is_holdings(file, visit.question.data)]
    others = [file for file in files if file not in accounts]
    is_loaded, notices = not others or load(others), visit.notices
    if not accounts:
        entry.fill_in_when_ready(visit)
        return
    visit.notices = []
    entry.receive(visit, accounts[-1])
    told = f"{accounts[-1].name} lists holdings, not prices, so it went to My portfolio."
    unused = f"Only one such file is used, and not {list_names(one.name for one in accounts[:-1])}."
    visit.notices = [*notices, told, *([unused] if len(accounts) > 1 else []), *visit.notices]
    if is_loaded:
        edit_my_portfolio(visit)
