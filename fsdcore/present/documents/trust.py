"""The parts of a report that give out-of-sample evidence."""

from typing import Any

from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.errors import InputError
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.performance import sheet
from fsdcore.present.question.settings import settings_of
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.trust import hold_out, reality_check, walk_forward
from fsdcore.present.trust.backtest import conclusion
from fsdcore.present.trust.backtest import text as words
from fsdcore.present.trust.backtest.figures import backtest_cards, growth_card
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, MAIN_OBJECTIVES
from fsdcore.studies.trust.walk_forward import WalkForwardSummary


def walk_forward_part(answer: Answer) -> dict[str, Any] | None:
    trust, walk, period = answer.trust, answer.walk, answer.question.period
    if trust is None or walk is None or not walk_forward.has_enough_history(answer):
        return None
    return {
        "verdict": walk_forward.walk_forward_verdict(answer, with_reason=True),
        "card": walk_forward.excess_return_card(trust, walk, height=220),
        "risk": walk_forward.risk_table(trust, walk, period),
        "how": walk_forward.how_tested(trust, walk, period),
    }


def hold_out_part(answer: Answer, options: ReportOptions) -> dict[str, Any] | None:
    if not answer.has_out_of_sample_periods or (shown := Comparison.of(answer.result)) is None:
        return None
    try:
        later = answer.afterwards(shown.weights)
    except InputError as error:
        return {"finding": str(error), "figures": None}
    return {
        "finding": hold_out.finding(later),
        "notes": hold_out.notes(later),
        "figures": hold_out.key_figures(later, ReturnPair.of(shown)),
        "cards": hold_out.cards(later),
        "sheet": sheet(hold_out.returns_of(later), options.risk_free) if len(later.portfolio) > 1 else None,
    }


def reality_check_part(answer: Answer) -> dict[str, Any] | None:
    found, problem = answer.luck, answer.result.problem
    return (
        {"finding": reality_check.finding(found, problem), "card": reality_check.histogram_card(found, problem)}
        if found
        else None
    )


def backtest_parts(answer: Answer | None, own: BacktestAnswer | None, options: ReportOptions) -> list[dict[str, Any]]:
    """Describe the backtest behind the walk-forward verdict, and the user's own backtest."""
    walks = {}
    if answer is not None and answer.walk is not None and "backtest" in options.sections:
        walks["The walk-forward test, in full"] = BacktestAnswer(answer.question, answer.walk)
    if own is not None:
        walks["The backtest" if answer is None else "A backtest with other settings"] = own
    return [_backtest(title, walk, answer, options) for title, walk in walks.items()]


def _backtest(title: str, walk: BacktestAnswer, answer: Answer | None, options: ReportOptions) -> dict[str, Any]:
    backtest, pair = walk.backtest, conclusion.returns_of(walk.backtest)
    own = settings_of(walk.question, backtest.timeline.plan)
    main = {} if answer is None else settings_of(answer.question)
    figures = backtest_cards(backtest, walk.question.dataset.title)
    figures["growth"] = growth_card(backtest, (*MAIN_OBJECTIVES, EQUAL_WEIGHT))
    return {
        "title": title,
        "plan": f"{words.plan_sentence(backtest.timeline)} {walk_forward.SURVIVORS}",
        "finding": conclusion.finding(backtest),
        "figures": conclusion.key_figures(backtest),
        "picture": None
        if answer
        else walk_forward.excess_return_card(WalkForwardSummary.of(backtest, 0), backtest, height=280),
        "notes": words.notes(backtest),
        "cards": [figures[name] for name in ("leads", "growth", "cdf", "weights", "turnover") if name in figures],
        "statistics": words.statistics_table(backtest, None, options.risk_free),
        "statistics_caption": words.STATISTICS_CAPTION,
        "sheet": sheet(pair, options.risk_free) if len(pair.portfolio_series) > 1 else None,
        "tests": words.tests_table(backtest),
        "tests_caption": words.TEST_CAPTION,
        "windows": words.windows_table(backtest).set_index("Chosen on"),
        "settings": {name: value for name, value in own.items() if main.get(name) != value},
    }
