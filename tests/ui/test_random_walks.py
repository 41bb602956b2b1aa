"""Seeded walks through the app. One portfolio stands on every page and document, and nothing that was typed is lost."""

import io
import random
import re
from datetime import date

import openpyxl
import pandas as pd
import pytest

from fsdcore.analysis.file.load import open_analysis
from fsdcore.present.buy.trades import WANTED
from fsdcore.present.labels import TRUST_VERDICTS
from tests import labels
from tests.facts import tables_in
from tests.ui.driver import PAGES, App

FOLDS = ("details", "close_up", "rivals", "next", "fragility", "own_backtest", "answers")
# The key of each control, and values for it. With any of them, some portfolio dominates.
QUESTION = {"max_weight": (None, 60.0, 75.0), "min_position": (None, 5.0), "order": (2, 3)}
SETTINGS = {
    "budget": (lambda app: app.buy("trades"), (50_000.0, 2e6)),
    "cost-buy": (lambda app: app.buy("trades"), (0.0, 25.0)),
    "pair-0": (lambda app: app.open("compare"), ("KO", "LLY")),
    "title-report": (lambda app: app.share(), ("For <b>Ana</b>", "Q4 *draft*")),
    "section-words": (lambda app: app.share(), (True, False)),
}


class Walk:
    def __init__(self, app, downloads, seed):
        self.app, self.downloads, self.random = app, downloads, random.Random(seed)
        self.typed, self.asked = {}, dict.fromkeys(QUESTION) | {"order": 2}
        self.answered = []  # What was asked, and its weights. Undo goes back along it.

    @property
    def weights(self):
        return self.answered[-1][1]

    @property
    def is_answered(self):
        return self.asked == self.answered[-1][0]

    def find(self):
        self.app.solve()
        self.app.finish()
        self.answered.append((dict(self.asked), self.app.visit.answer.result.weights))

    def look(self):
        self.app.unfolded = {f"folded-{key}" for key in self.random.sample(FOLDS, 2)}
        self.app.open(self.random.choice(PAGES))
        self.app.finish()

    def change_the_question(self):
        key = self.random.choice(list(QUESTION))
        self.asked[key] = self.random.choice(QUESTION[key])
        if key == "order":
            self.app.show_more_goals()
        self.app.set(key, self.asked[key])

    def type(self):
        key = self.random.choice(list(SETTINGS))
        if self.is_answered:
            SETTINGS[key][0](self.app)
            self.typed[key] = self.random.choice(SETTINGS[key][1])
            self.app.set(key, self.typed[key])

    def draft(self):
        if self.is_answered:
            self.app.buy("edit")
            self.app.set("way", "round")
            self.app.set("step", 0.05)

    def undo(self):
        if self.is_answered and len(self.answered) == 1:
            return
        if self.is_answered:
            self.answered.pop()
        self.asked = dict(self.answered[-1][0])
        self.app.click("undo")
        self.app.finish()

    def save_and_reopen(self):
        self.app.share()
        content, self.app = self.downloads["analysis.fsd"](), App("app.py")
        self.app.upload("mine.fsd", content)
        # A file keeps the answers, but not which of them were undone.
        saved = open_analysis(content, "mine.fsd").answers
        self.answered = [(asked_in(one.question.terms), one.result.weights) for one in saved[:-1]] + self.answered[-1:]

    def check(self):
        """Looking is itself a way to lose things, so every page is visited."""
        assert asked_in(self.app.visit.question.terms) == self.asked
        for place, shown in self.shown():
            held = {asset: weight for asset, weight in dict(shown).items() if weight}
            assert held == pytest.approx(self.weights[self.weights != 0].to_dict(), abs=6e-4), place
        for key, value in self.typed.items() if self.is_answered else ():
            SETTINGS[key][0](self.app)
            assert self.app.widget(key).value == value, key

    def shown(self):
        app, downloads = self.app, self.downloads
        codes = {app.visit.dataset.title(asset): asset for asset in self.weights.index}
        app.unfolded = {"folded-holdings"}
        app.open("find")
        bars = app.chart("weights")
        assert bool(app.says("stale")) != self.is_answered
        yield "Find", zip(map(codes.get, bars["layout"]["yaxis"]["ticktext"]), bars["data"][0]["x"], strict=True)
        yield "CSV", pd.read_csv(io.BytesIO(downloads["weights.csv"]()), index_col="asset")["weight"]
        app.open("compare")
        yield "Compare", app.test.session_state["memo-comparison-None"][1].answers[labels.THE_ANSWER]
        if self.is_answered:
            app.open("three_assets")
            drawn = app.test.session_state["memo-trio_map"][1]
            yield "Map", zip(drawn.problem.returns.columns, drawn.plane.weights(drawn.focus).round(9), strict=True)
            app.buy("trades")
            yield "Buy", pd.read_csv(io.BytesIO(downloads["orders.csv"]()), index_col=0)[WANTED] / 100
        app.share()
        page = downloads["report.html"]().decode()
        if "budget" not in self.typed:
            rows = re.findall(r"<span>([^<]+) \((\w+)\)</span><span><b>([\d.]+)%", page)
            yield "Report", {code: float(share) / 100 for _, code, share in rows}
        else:  # Orders in whole shares then take the place of the weights.
            (reported,) = (table for table in tables_in(page) if labels.ORDER in table)
            shares = reported[labels.WEIGHT].str.rstrip("%").astype(float) / 100
            held = self.weights[self.weights != 0].rename(app.visit.dataset.label)
            assert shares.to_dict() == pytest.approx(held.to_dict(), abs=0.02)
            assert not self.is_answered or reported.equals(app.orders)
        assert f">{TRUST_VERDICTS[app.visit.answer.trust.verdict]}<" in page
        assert (f"<h2>{labels.GLOSSARY_SECTION}" in page) == bool(self.typed.get("section-words"))
        sheet = openpyxl.load_workbook(io.BytesIO(downloads["check.xlsx"]()))["Weights"]
        cells = sheet.iter_rows(max_col=2, values_only=True)
        yield "Workbook", {name: weight for name, weight in cells if name in self.weights}
        yield "Saved", open_analysis(downloads["analysis.fsd"](), "a.fsd").answers[-1].result.weights


def asked_in(terms):
    shares = (None if share is None else round(100 * share, 9) for share in (terms.max_weight, terms.min_position))
    return dict(zip(QUESTION, (*shares, terms.order), strict=True))


@pytest.mark.trust
@pytest.mark.parametrize("seed", range(3))
def test_a_random_walk(app, downloads, seed):
    app.visit.ask(
        app.visit.question.with_selection(first=date(2022, 7, 1), last=date(2022, 11, 30)).with_terms(order=2)
    )
    app.choose("KO", "LLY", "MRK", "XOM")
    walk = Walk(app, downloads, seed)
    walk.find()
    steps = [walk.look, walk.type, walk.type, walk.change_the_question, walk.find, walk.undo] * 2
    steps += [walk.draft, walk.save_and_reopen]
    walk.random.shuffle(steps)
    try:
        for step in steps:
            step()
            walk.check()
    finally:
        walk.app.visit.stop_all()
