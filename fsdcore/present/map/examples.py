"""The small examples that the map can show, and the next steps from an empty map."""

from fsdcore.analysis.map_remedies import MapRemedy, RemedyKind
from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import paper_table
from fsdcore.errors import list_names
from fsdcore.present.text import count, shortened
from fsdcore.studies.map.examples import Example, example_dataset

PAPER = "paper"
TITLES = {
    PAPER: "The paper's Table 1",
    Example.SEPARATE_PIECES: "A region in separate pieces",
    Example.SECOND_ORDER_ONLY: "Empty at first order, but not at second",
    Example.SHARPE_FAILS: "The best Sharpe ratio does not dominate",
}
LESSONS = {
    PAPER: "These are three stocks and the KOSPI over five periods, from Ryu (2009).",
    Example.SEPARATE_PIECES: "Two portfolios can dominate although some of those between them do not.",
    Example.SECOND_ORDER_ONLY: "No portfolio dominates at first order, but those in the violet region do at second"
    " order.",
    Example.SHARPE_FAILS: "The pinned point has the highest Sharpe ratio, so it is mean-variance efficient, yet it lies"
    " outside"
    " the"
    " region.",
}
EMPTY_MAP = "Three real stocks almost never dominate an index at first order on daily returns."


def dataset_of(name: str) -> Dataset:
    return paper_table() if name == PAPER else example_dataset(Example(name))


def remedy_label(remedy: MapRemedy) -> str:
    question = remedy.question
    assets = list_names(shortened(question.data.title(asset), 16) for asset in remedy.assets)
    periods = f"the last {count(remedy.periods, question.period)}"
    return {
        RemedyKind.LONGER_PERIODS: f"Use {periods}",
        RemedyKind.SECOND_ORDER: "Use second order",
        RemedyKind.OTHER_ASSETS: f"Map {assets}",
        RemedyKind.OTHER_ASSETS_AND_LONGER_PERIODS: f"Map {assets} over {periods}",
    }[remedy.kind]
