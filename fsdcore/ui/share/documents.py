"""A session's documents. They are built on another thread at the click, and import their libraries only then."""

from dataclasses import dataclass
from typing import Self

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import League
from fsdcore.present.documents.options import ReportOptions, sections_with_content
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.performance import risk_free
from fsdcore.ui.frame.session import Session


@dataclass(frozen=True, eq=False)
class Documents:
    visit: Session
    form: Form
    risk_free: float

    @classmethod
    def of(cls, visit: Session, form: Form) -> Self:
        return cls(visit, form, risk_free())

    @property
    def sections(self) -> list[str]:
        return sections_with_content(self.visit.answer)

    def report(self) -> bytes:
        from fsdcore.present.documents.report import report

        return report(self._answer(), self.visit.backtest_answer, self._options(), self.visit.analysis())

    def comparison(self, league: League) -> bytes:
        from fsdcore.present.documents.compare import chosen_in, comparison_report

        question = self.visit.question
        chosen = chosen_in(self.visit.analysis(), question)
        return comparison_report(league, self._options(), question.about_data, question.warnings, *chosen)

    def workbook(self) -> bytes:
        from fsdcore.present.documents.workbook import workbook

        answer = self._answer()
        assert answer is not None
        return workbook(answer, self.visit.analysis())

    def _answer(self) -> Answer | None:
        return None if self.visit.run is None else self.visit.run.tested_answer()

    def _options(self) -> ReportOptions:
        return ReportOptions(self.form["title"], self.form["author"], self.form["sections"], self.risk_free)
