"""The parts of a report that ask whether an answer would have lasted. lasting.html lays them out."""

from typing import Any

from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.errors import InputError
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.performance import sheet
from fsdcore.present.question.settings import settings_of
from fsdcore.present.track import Track
from fsdcore.present.trust import afterwards, luck
from fsdcore.present.trust.backtest import conclusion
from fsdcore.present.trust.backtest import text as words
from fsdcore.present.trust.backtest.figures import backtest_cards, growth_card
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, MAIN_GOALS


def afterwards_part(answer: Answer | None, options: ReportOptions) -> dict[str, Any] | None:
    if answer is None or "next" not in options.sections or not answer.is_followed:
        return None
    if (shown := Comparison.of(answer.result)) is None:
        return None
    try:
        later = answer.afterwards(shown.weights)
    except InputError as error:
        return {"error": str(error)}
    return {
        "error": None,
        "verdict": afterwards.verdict(later),
        "figures": afterwards.key_figures(later, Track.of(shown)),
        "cards": afterwards.cards(later),
        "sheet": sheet(afterwards.track_of(later), options.risk_free) if len(later.portfolio) > 1 else None,
    }


def luck_part(answer: Answer | None, options: ReportOptions) -> dict[str, Any] | None:
    if answer is None or answer.luck is None or "luck" not in options.sections:
        return None
    problem = answer.result.problem
    return {
        "verdict": luck.verdict(answer.luck, problem, Comparison.of(answer.result)),
        "card": luck.histogram_card(answer.luck, problem),
        "about": f"{luck.what_it_tests(problem)} {luck.CANNOT_KNOW}",
    }


def backtest_part(walk: BacktestAnswer, answer: Answer | None, options: ReportOptions) -> dict[str, Any]:
    backtest, track = walk.backtest, conclusion.track_of(walk.backtest)
    own = settings_of(walk.question, backtest.timeline.plan)
    main = {} if answer is None else settings_of(answer.question)
    figures = backtest_cards(backtest, walk.question.data.label)
    figures["growth"] = growth_card(backtest, (*MAIN_GOALS, EQUAL_WEIGHT))
    return {
        "plan": words.plan_sentence(backtest.timeline),
        "verdict": conclusion.verdict(backtest),
        "figures": conclusion.key_figures(backtest),
        "survivors": conclusion.SURVIVORS,
        "notes": words.notes(backtest),
        "cards": [figures[name] for name in ("leads", "growth", "cdf", "weights", "turnover") if name in figures],
        "statistics": words.statistics_table(backtest, None, options.risk_free),
        "statistics_caption": words.STATISTICS_CAPTION,
        "sheet": sheet(track, options.risk_free) if len(track.ours) > 1 else None,
        "tests": words.tests_table(backtest),
        "tests_caption": words.TEST_CAPTION,
        "windows": words.windows_table(backtest).set_index("Chosen on"),
        "settings": {name: value for name, value in own.items() if main.get(name) != value},
    }
