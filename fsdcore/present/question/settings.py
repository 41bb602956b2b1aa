"""The settings of a question, as a table of labels and texts."""

from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import TERMS
from fsdcore.data.selection import SyntheticBenchmark
from fsdcore.errors import list_names
from fsdcore.present.question.phrases import term_text
from fsdcore.present.text import percent
from fsdcore.studies.trust.backtest.timeline import FALLBACKS, Plan


def settings_of(question: Question, plan: Plan | None = None) -> dict[str, str]:
    benchmark_name, search, label = question.selection.benchmark, question.search, question.dataset.label
    if isinstance(benchmark_name, tuple):
        benchmark = ", ".join(f"{label(name)} {percent(share)}" for name, share in benchmark_name)
    else:
        benchmark = "Equal weights" if isinstance(benchmark_name, SyntheticBenchmark) else label(benchmark_name)
    settings = {
        "Data": question.dataset.name,
        "Assets": list_names(map(label, question.selection.assets), 1_000),
        "Benchmark": benchmark,
    }
    for keyword, value in question.active_terms.keywords.items():
        if value is not None or keyword == "min_weight":
            settings[TERMS[keyword].label] = term_text(question, keyword, value)
    automatic = f"Automatic, {search.effort} effort, seed {search.seed}"
    settings["Method"] = "The algorithm of Ryu (2009)" if search.method == "paper" else automatic
    if plan is not None:
        settings["Cost of a trade"] = f"{plan.cost:g} basis points"
        settings["When none dominates, hold"] = FALLBACKS[plan.fallback].capitalize()
        settings["Short gaps"] = "Bridged" if plan.bridge else "Not bridged"
    return settings
