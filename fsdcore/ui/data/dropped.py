"""A broker's export that was dropped among the prices."""

from collections.abc import Callable

from fsdcore.data.holdings.reading import is_holdings
from fsdcore.data.reading.files import File
from fsdcore.errors import list_names
from fsdcore.ui.buy import entry
from fsdcore.ui.buy.links import edit_my_portfolio
from fsdcore.ui.frame.session import Session


def take_holdings(session: Session, files: list[File], load: Callable[[list[File]], bool]) -> None:
    """Separate brokers' exports from price files. `load` receives the price files, and says whether they were used."""
    accounts = [file for file in files if is_holdings(file, session.question.data)]
    others = [file for file in files if file not in accounts]
    is_loaded, notices = not others or load(others), session.notices
    if not accounts:
        entry.set_up_improvement_when_ready(session)
        return
    session.notices = []
    entry.receive(session, accounts[-1])
    message = f"{accounts[-1].name} lists holdings, not prices, so it went to My portfolio."
    unused = f"Only one such file is used, and not {list_names(one.name for one in accounts[:-1])}."
    session.notices = [*notices, message, *([unused] if len(accounts) > 1 else []), *session.notices]
    if is_loaded:
        edit_my_portfolio(session)
