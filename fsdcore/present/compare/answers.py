"""The answers so far, side by side, each with its own question."""

from collections.abc import Sequence

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import answer_name
from fsdcore.analysis.outcome import outcome_of
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.tables import holdings_sentence
from fsdcore.present.labels import OUTCOMES, TRUST_VERDICTS
from fsdcore.present.question.phrases import question_summary


def answers_table(answers: Sequence[Answer]) -> pd.DataFrame:
    def row(answer: Answer) -> dict[str, str]:
        shown = Comparison.of(answer.result)
        return {
            "Question": question_summary(answer.question),
            "Looking back": OUTCOMES[outcome_of(answer.result)],
            "Did it last?": "–" if answer.trust is None else TRUST_VERDICTS[answer.trust.verdict],
            "Portfolio": "–" if shown is None else holdings_sentence(shown, answer.question.dataset),
        }

    rows = {answer_name(at, answers): row(answer) for at, answer in enumerate(answers)}
    return pd.DataFrame.from_dict(rows, orient="index").iloc[::-1]
