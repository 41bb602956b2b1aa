"""Buy it: the trade list, and what fewer holdings or less trading would cost."""

from functools import partial

import pandas as pd
import streamlit as st

from fsdcore.analysis import buying
from fsdcore.analysis.answer import Answer
from fsdcore.present.buy import sweeps
from fsdcore.present.buy import trades as words
from fsdcore.present.buy.tables import as_text, decimals_of
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.result import Result
from fsdcore.studies.buy.sweeps import Swept, sweep
from fsdcore.ui.buy import offers
from fsdcore.ui.buy.downloads import csv_button
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.cells import Cells, edit_cells
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.form import Form, tied
from fsdcore.ui.frame.jobs import SolveJob, StudyJob
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.study_panel import outcome_of, study_buttons
from fsdcore.ui.frame.visit import Run, Visit
from fsdcore.ui.question import portfolio
from fsdcore.ui.question.controls import Controls
from fsdcore.ui.question.strip import fault_of, open_part, opened_part

_ENTERING = "entering_portfolio"
_TOPICS = {"trades": "The trade list"} | {str(keyword): title for keyword, title in sweeps.TITLES.items()}


def buy_section(visit: Visit, run: Run, answer: Answer, shown: Comparison) -> None:
    question = visit.question
    form = Form("buy", question, topic="trades", cost=buying.USUAL_COST, budget=None, added=0.0)
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            tie = tied(form.key("topic"), form["topic"], lambda topic: form.update({"topic": topic}))
            topic = st.radio(
                "Buy it", _TOPICS, format_func=_TOPICS.__getitem__, horizontal=True, label_visibility="collapsed", **tie
            )
            st.space("stretch")
            offers.buyable_button(visit, answer)
            entering = _portfolio_button(visit)
        with st.container():
            if entering:
                portfolio.editor(Controls(visit))
        if visit.changes_since_run() or fault_of(visit) is not None:
            st.markdown("There are no trades to show until the question above has its own answer.")
            return
        with messages.bad_input_shown():
            if topic == "trades":
                _trade_list(visit, answer, shown, form)
            else:
                _curve(visit, answer, "max_holdings" if topic == "max_holdings" else "max_turnover")


def _portfolio_button(visit: Visit) -> bool:
    """Says whether the editor is to be shown here. It gives way to the strip's, as a page can hold only one."""
    entering = bool(st.session_state.get(_ENTERING)) and opened_part() is None

    def switch() -> None:
        st.session_state[_ENTERING] = not entering
        open_part(None)
        if not entering and visit.question.my_portfolio.sizes:
            visit.ask(visit.question.starting_from_mine(True))

    label = "Edit my portfolio" if visit.question.starts_from_mine else "Start from my portfolio"
    label, icon = ("Close my portfolio", "check") if entering else (label, "account_balance_wallet")
    st.button(label, icon=f":material/{icon}:", on_click=switch, key="enter_portfolio")
    return entering


def _trade_list(visit: Visit, answer: Answer, shown: Comparison, form: Form) -> None:
    question, weights = visit.question, pd.Series(shown.weights, shown.problem.returns.columns)
    if cost := offers.cost_of(visit, answer):
        st.markdown(f"**{markdown(cost)}**")
    entries, verdict = st.columns([2, 5], vertical_alignment="center")
    with entries, st.container(horizontal=True, wrap=False):
        if buying.worth_of(question) is None:
            usual = Form("buy", question, budget=buying.budget_of(question, {}).amount)
            usual.number("Budget", "budget", step=10_000.0, format="%.0f")
        else:
            form.number("Money to add", "added", step=1_000.0, format="%.0f", help="Below zero, it is withdrawn.")
        form.number("Cost, basis points", "cost", step=5.0, format="%g", help="Of each trade. 10 is 0.1%.")
    settings = {name: form[name] for name in ("budget", "added", "cost")}
    inputs = answer.result, settings, question.my_portfolio, question.starts_from_mine
    with verdict:
        trades = remember("trades", inputs, lambda: buying.trades_of(question, shown.problem, weights, settings))
        messages.show_verdict(words.trade_verdict(trades))
    table = words.trade_table(trades)
    messages.show_figures(words.trade_figures(trades))
    sectors = words.trade_sectors(trades, question.data)
    left, right = (st.container(), st.container()) if sectors.empty else st.columns([5, 2])
    with left:
        _priced_table(visit, table)
    if not sectors.empty:
        with right:
            shares = {name: st.column_config.NumberColumn(format="%.1f") for name in sectors.columns}
            st.dataframe(sectors, column_config=shares)
    st.caption(markdown(" ".join([*words.trade_notes(trades, question), "Type today's prices into the table."])))
    with st.container(horizontal=True):
        csv_button("Download the trades", table, "trades" if trades.passes else "trades-not-dominating")
        if not sectors.empty:
            csv_button("Download the sectors", sectors, "sectors")


def _priced_table(visit: Visit, table: pd.DataFrame) -> None:
    price = next(heading for heading in table.columns if heading.startswith(words.PRICE))

    def reprice(cells: Cells) -> None:
        typed = {asset: row[price] for asset, row in cells.items()}
        visit.ask(visit.question.holding(visit.question.my_portfolio.priced(typed)))

    columns = {
        str(heading): st.column_config.NumberColumn(format=f"%,.{decimals_of(str(heading), cells)}f", disabled=True)
        for heading, cells in table.select_dtypes(float).items()
    }
    columns[price] = st.column_config.NumberColumn(format="%,.2f", min_value=1e-6, max_value=1e12)
    edit_cells(f"trades-{visit.question.data.key}", table, columns, reprice, visit.question.data.label, most_rows=14)


def _curve(visit: Visit, answer: Answer, keyword: Swept) -> None:
    question, job = visit.question, visit.sweeps.get(keyword)
    if keyword == "max_turnover" and not question.starts_from_mine:
        st.markdown("This needs what you hold now. Press **Start from my portfolio**, and type, paste or drop it in.")
        return
    job = job if job is not None and buying.same_but_for(keyword, job.question, question) else None

    def start() -> None:
        if (earlier := visit.sweeps.get(keyword)) is not None:
            earlier.stop()
        study = partial(sweep, question.problem(), keyword, answer.result.weights)
        visit.sweeps[keyword] = StudyJob[list[Result]](question).start(study)

    def take(point: Answer) -> None:
        if not visit.running:
            visit.ask(point.question)
            visit.add_run(SolveJob(visit.question, point.result.problem, point.result))

    def draw(results: list[Result], points: list[Answer] | None = None) -> None:
        def nearest(across: float, _: float) -> None:
            take(min(points or (), key=lambda point: abs(sweeps.limit_of(point.result, keyword) - across)))

        card = sweeps.sweep_card(results, keyword, sweeps.own_place(answer.result, results[0].problem, keyword))
        chart(card.figure, key=keyword, summary=card.title, view=len(results), on_click=nearest if points else None)
        st.caption(markdown(card.how_to_read + " Click a point to take it." * bool(points)))

    if job is None or job.running or job.result is None or job.done < job.total or job.failure:
        if job is None:
            what = "number of holdings" if keyword == "max_holdings" else "limit on turnover"
            st.markdown(f"Search for the best mix at each {what}, then take the one that suits you.")
        study_buttons("Draw the curve", job, start)
    if not (results := outcome_of(job, "searches", draw)):
        return
    points = [point for point in buying.swept_answers(keyword, question, results) if point.result.weights is not None]
    st.markdown(f"**{markdown(sweeps.finding(results, keyword))}**")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        draw(results, points)
    with right:
        table = sweeps.sweep_table(results, keyword)
        st.dataframe(as_text(table).drop(columns="Proved limit, %"), height=38 + 35 * min(len(table), 9))
        named = {sweeps.limit_label(point.result, keyword): point for point in points}
        taken = next((name for name, point in named.items() if point.result is answer.result), None)
        tie = tied(f"take-{keyword}", taken, lambda name: take(named[name]) if name else None)
        if named:
            st.pills(
                f"Take the mix with {'this many holdings' if keyword == 'max_holdings' else 'this turnover'}",
                named,
                wrap=True,
                **tie,
            )
        csv_button("Download the curve", table, keyword.removeprefix("max_"))
