"""A conclusion as plain text, and as HTML for the pages and the report. verdict.css styles the HTML."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Literal

import pandas as pd

Tone = Literal["yes", "almost", "bad", "neutral", "stale"]
STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Verdict:
    headline: str
    details: Sequence[str] = ()
    """The paragraphs that follow the headline."""
    tone: Tone = "neutral"
    """The colour of the word. Only Yes and Held up are ever green."""
    word: str = ""
    """The verdict itself, such as Yes, which is shown as a badge."""
    caution: str = ""
    """A warning that could change the reader's decision."""
    topic: str = ""
    """The question that the word answers."""
    progress: float | None = None
    """The share of the work that is done, while the verdict is still being computed."""

    @property
    def lines(self) -> list[str]:
        return [
            " ".join(filter(None, (self._opening, self.word and f"{self.word}.", self.headline))),
            *filter(None, (*self.details, self.caution)),
        ]

    @property
    def _opening(self) -> str:
        return self.topic if self.topic[-1:] in ("", "?") else f"{self.topic}:"

    @property
    def text(self) -> str:
        return " ".join(self.lines)


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    beside: str
    """The figure to compare it with, usually the benchmark's."""
    how: str = ""
    """How it is worked out, for its tooltip."""


def verdict_html(*verdicts: Verdict) -> str:
    """Render the verdicts as the rows of one box."""
    return f'<div class="fsd-box" role="status">{"".join(map(_row, verdicts))}</div>'


def _row(verdict: Verdict) -> str:
    topic = f'<span class="fsd-topic">{escape(verdict.topic)}</span> ' if verdict.topic else ""
    word = f'<span class="fsd-word">{escape(verdict.word)}</span> ' if verdict.word else ""
    bar = "" if verdict.progress is None else f'<progress value="{verdict.progress:.3f}"></progress>'
    details = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in verdict.details if paragraph)
    details += f'<p class="fsd-caution">{escape(verdict.caution)}</p>' if verdict.caution else ""
    said = f'<div class="fsd-said"><strong>{escape(verdict.headline)}</strong>{bar}{details}</div>'
    return f'<div class="fsd-verdict {verdict.tone}">{topic}{word}{said}</div>'


def table_html(table: pd.DataFrame) -> str:
    """Render a table of texts whose cells wrap, so that it fits a phone."""
    head = "".join(f"<th>{escape(str(name))}</th>" for name in (table.index.name or "", *table.columns))
    rows = "".join(
        f"<tr><th>{escape(str(name))}</th>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"
        for name, *cells in table.itertuples()
    )
    return f'<table class="fsd-table"><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>'


def figures_html(figures: Sequence[KeyFigure]) -> str:
    def tile(one: KeyFigure) -> str:
        tip = f' title="{escape(one.how)}"' if one.how else ""
        parts = map(escape, (one.label, one.value, one.beside))
        return "<div{}><span>{}</span> <strong>{}</strong> <span>{}</span></div>".format(tip, *parts)

    return f'<div class="fsd-figures">{"".join(map(tile, figures))}</div>'
