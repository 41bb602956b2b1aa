"""The trio finder: every trio of the question's assets, ranked, as thumbnails to click."""

import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.errors import list_names
from fsdcore.present.map.corners import of_asset
from fsdcore.present.map.sentences import describe_ranking
from fsdcore.present.map.thumbnails import thumbnail
from fsdcore.present.text import markdown, shortened
from fsdcore.studies.map.trios import rank_trios
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.map.settings import choose_corners

_FIRST = "first_trio"  # The place of the first thumbnail, while the finder is open.
_A_PAGE = 12


def finder(form: Form, question: Question) -> None:
    st.button("Find three assets", icon=":material/grid_view:", on_click=_turn_to, args=(0,))
    if st.session_state.get(_FIRST) is not None:
        st.dialog("Sets of three of your assets", width="large", on_dismiss=lambda: _turn_to(None))(_gallery)(
            form, question
        )


def _turn_to(first: int | None) -> None:
    st.session_state[_FIRST] = first


def _gallery(form: Form, question: Question) -> None:
    problem, names, first = question.problem(), question.data.full_names, st.session_state[_FIRST]
    with st.spinner("Searching every set of three…"):
        ranking = remember("trios", question.identity, lambda: rank_trios(problem))
    places = range(first, min(first + _A_PAGE, len(ranking.trios)))
    shown = remember("thumbnails", (ranking, first), lambda: [thumbnail(problem, ranking, at) for at in places])
    st.caption(markdown(describe_ranking(ranking, problem.returns.shape[1])))
    with st.container(horizontal=True, key="trios"):
        for place, one in zip(places, shown, strict=True):
            with st.container(width=180, gap=None, key=f"trio-{place}"):
                st.image(one.image, width="stretch", output_format="PNG")
                label = list_names([shortened(names.get(asset, asset), 22) for asset in one.assets])
                if st.button(markdown(label), key=f"choose-trio-{place}", type="tertiary", wrap=True):
                    choose_corners(form, list(map(of_asset, one.assets)))
                    _turn_to(None)
                    st.rerun()
                st.caption(markdown(f"No. {place + 1:,}: {one.outcome}"))
    with st.container(horizontal=True):
        st.button("Previous", disabled=first == 0, on_click=_turn_to, args=(first - _A_PAGE,))
        st.button("Next", disabled=places.stop == len(ranking.trios), on_click=_turn_to, args=(places.stop,))
