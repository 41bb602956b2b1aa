"""The editable example, the next steps from an empty map, and the way from a pinned point to Buy."""

import io

import numpy as np
import pandas as pd
import pytest

from fsdcore.analysis.file.save import save
from fsdcore.present.map.examples import TITLES
from fsdcore.ui.map.component import Change
from tests import labels, truth
from tests.facts import mentions
from tests.ui.driver import App


def drawn(app):
    return app.test.session_state["memo-trio_map"][1]


def has_region(app):
    trio = drawn(app)
    problem = trio.problem
    return trio.best is not None and truth.dominates(
        problem.returns @ trio.plane.weights(trio.best), problem.benchmark, problem.order
    )


@pytest.fixture
def example(app):
    app.open("three_assets")
    app.set("trio_source", "paper")
    return app


def test_an_edited_cell_moves_the_map_and_is_saved(example, table1):
    best = drawn(example).best
    example.type_cell("example_table", 1, "A", "9.5")
    edited = table1[0].to_numpy(copy=True)
    edited[1, 0] = 0.095
    assert drawn(example).problem.returns.to_numpy() == pytest.approx(edited)
    assert has_region(example) and not np.allclose(drawn(example).best, best)
    other = App("app.py")
    other.upload("mine.fsd", save(example.visit.analysis()))
    other.open("three_assets")
    assert drawn(other).problem.returns.to_numpy() == pytest.approx(edited)
    other.click(labels.RESTORE_EXAMPLE)
    assert drawn(other).best == pytest.approx(best)


def test_a_bad_cell_is_named_and_nothing_is_lost(example):
    example.type_cell("example_table", 0, "A", "9.5")
    example.open("find")
    example.open("three_assets")
    example.type_cell("example_table", 2, "B", "1o")
    assert mentions(example.text("error"), 3, "B", "1o")
    assert drawn(example).problem.returns.iloc[0, 0] == pytest.approx(0.095)
    other = App("app.py")
    other.upload("mine.fsd", save(example.visit.analysis()))
    other.open("three_assets")
    table = other.test.dataframe[0].value
    assert (table.at[0, "A"], table.at[2, "B"], len(other.test.error)) == ("9.5", "1o", 1)
    other.type_cell("example_table", 2, "B", "10")
    returns = drawn(other).problem.returns
    assert not other.test.error and [returns.iloc[0, 0], returns.iloc[2, 1]] == pytest.approx([0.095, 0.1])


def test_each_example_is_drawn_and_leaves_the_question_alone(example):
    question, regions = example.visit.question, []
    for name in TITLES:
        example.set("example", name)
        regions.append(has_region(example))
    assert regions == [True, True, False, True] and example.visit.question is question


def test_every_next_step_from_an_empty_map_gives_a_region(app):
    app.choose("JNJ", "KO", "PEP")
    app.open("three_assets")
    strip = app.strip
    steps = [button.key for button in app.test.button if (button.key or "").startswith("map_remedy")]
    assert steps and not has_region(app)
    for step in steps:
        app.click(step)
        assert has_region(app)
        app.click("undo")
        assert app.strip == strip


def test_a_pinned_point_arrives_on_buy_with_the_same_weights(app, downloads, monkeypatch):
    app.visit.ask(app.visit.question.with_selection(assets=["KO", "LLY", "MRK", "XOM"]).with_terms(order=2))
    app.solve()
    app.open("three_assets")
    trio, pin = drawn(app), (0.123456, 0.345678)
    wanted = pd.Series(trio.plane.weights(np.array(pin)), trio.problem.returns.columns)

    def pin_and_try(scene, state, on_change):
        state.pin = pin
        on_change(change := Change(scene["key"], state, "try"))
        return change

    monkeypatch.setattr("fsdcore.ui.map.panels.show_map", pin_and_try)
    app.run()
    assert app.page == "buy"
    arrived = pd.read_csv(io.BytesIO(downloads["weights-edited.csv"]()), index_col=0).iloc[:, -1] / 100
    assert arrived.reindex(wanted.index, fill_value=0).to_dict() == pytest.approx(wanted.to_dict(), abs=1e-9)
