import pytest

from fsdcore.analysis.changes import Change
from fsdcore.analysis.outcome import Outcome
from fsdcore.present.labels import CHANGES, OUTCOMES, TRUST_VERDICTS, list_changes
from fsdcore.studies.trust.walk_forward import WalkForwardVerdict


@pytest.mark.parametrize(
    ("members", "words"), [(Change, CHANGES), (Outcome, OUTCOMES), (WalkForwardVerdict, TRUST_VERDICTS)]
)
def test_every_member_has_words_of_its_own(members, words):
    assert len({words[member] for member in members}) == len(members)


def test_changes_are_listed_as_in_a_sentence():
    assert list_changes([Change.WINDOW, Change.MARGIN]) == "the window and the required margin"
