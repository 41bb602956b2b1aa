import json

import pytest

from fsdcore.cli import main
from tests import labels
from tests.data.test_assembly import PRICES

EXPORT = (
    "Account 123456789\nSymbol,Quantity,Price,Market Value\nA,3,100.00,300.00\nB,7,100.00,700.00\nTotal,,,1000.00\n"
)


def test_an_export_among_the_prices_becomes_my_portfolio(app):
    app.upload("prices.csv", PRICES.to_csv(), ("account.csv", EXPORT))
    assert app.visit.dataset.columns == list(PRICES.columns) and labels.HOLDINGS_NOT_PRICES in app.text("info")
    assert app.visit.question.problem().current_weights == pytest.approx({"A": 0.3, "B": 0.7})


def test_the_command_takes_it_for_current(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PRICES.to_csv("prices.csv")
    (tmp_path / "account.csv").write_text(EXPORT)
    assert main(["solve", "prices.csv", "account.csv", "--benchmark=Index", "--order=2", "--json", "--save=a.fsd"]) == 0
    assert json.loads(capsys.readouterr().out)["current_weights"] == pytest.approx({"A": 0.3, "B": 0.7})
