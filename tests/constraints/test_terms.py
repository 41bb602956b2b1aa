"""Whatever is declared reaches the flag, the saved file, the strip, the settings list and the notice of change."""

import pytest

from fsdcore.analysis.changes import Change, change_of
from fsdcore.analysis.file.load import open_path
from fsdcore.analysis.question import Question
from fsdcore.cli import main
from fsdcore.constraints.kinds import ByName
from fsdcore.constraints.terms import DEFAULTS, TERMS
from fsdcore.data.samples import paper_table
from fsdcore.present.question.phrases import question_summary
from fsdcore.present.question.settings import settings_of

FLAGS = {
    "order": "--order 2",
    "objective": "--objective min_volatility",
    "risk_aversion": "--objective mean_volatility --risk-aversion 2",
    "min_weight": "--min-weight A=0.1",
    "max_weight": "--max-weight 0.6",
    "margin": "--margin 0.001",
    "max_short": "--max-short 0.2",
    "groups": "--group x=A,B --max-group-weight 0.9",
    "min_group_weight": "--group x=A,B --min-group-weight x=0.2",
    "max_group_weight": "--group x=A,B --max-group-weight 0.9",
    "max_holdings": "--max-holdings 2",
    "min_position": "--min-position 0.2",
    "weight_step": "--weight-step 0.05",
    "current_weights": "--current A=0.6,B=0.3,Z=0.1 --max-turnover 0.5",
    "max_turnover": "--current A=0.6,B=0.4 --max-turnover 0.5",
    "max_volatility": "--max-volatility 0.03",
    "max_tracking_error": "--max-tracking-error 0.05",
}


@pytest.mark.parametrize("keyword", TERMS)
def test_a_term_goes_everywhere(keyword, tmp_path):
    path, term, usual = tmp_path / "a.fsd", TERMS[keyword], Question.default(paper_table())
    assert main(["solve", "--sample", "table1", "--effort", "quick", *FLAGS[keyword].split(), "--save", str(path)]) == 0
    question = open_path(path).question.with_search(effort="normal")
    assert getattr(question.problem(), keyword) != getattr(DEFAULTS, keyword)
    earlier = question.with_terms(current_weights={"A": 1}) if keyword == "current_weights" else usual
    assert change_of(keyword) in question.changes_from(earlier)
    assert settings_of(question)[term.label] != settings_of(usual).get(term.label)
    assert question_summary(question) != question_summary(usual)


def test_a_limit_waits_for_its_asset_and_counts_by_what_it_means():
    usual = Question.default(paper_table())
    limited = usual.with_terms(max_weight=ByName(0.9, {"C": 0.1}))
    assert limited.with_selection(assets=["A", "B"]).problem().max_weight == 0.9
    assert limited.problem().max_weight == {"A": 0.9, "B": 0.9, "C": 0.1}
    assert limited.changes_from(usual.with_terms(max_weight={"A": 0.9, "B": 0.9, "C": 0.1})) == []
    assert usual.with_terms(groups={"x": ["A"]}).changes_from(usual) == []


def test_current_weights_outlast_their_assets_and_matter_only_with_a_cap():
    usual = Question.default(paper_table())
    holding = usual.with_terms(current_weights={"A": 0.5, "C": 0.5})
    assert holding.changes_from(usual) == []
    assert holding.with_terms(max_turnover=1.0).changes_from(holding) == [Change.CONSTRAINTS]
    assert holding.with_selection(assets=["A", "B"]).problem().current_weights == {"A": 0.5, "C": 0.5}
