"""A button that downloads a table as a CSV file."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from fsdcore.present.buy.tables import as_csv


def csv_button(label: str, table: pd.DataFrame | Callable[[], pd.DataFrame], name: str) -> None:
    st.download_button(
        f"{label} (CSV)",
        as_csv(table) if isinstance(table, pd.DataFrame) else lambda: as_csv(table()),
        file_name=f"{name}.csv",
        mime="text/csv",
        icon=":material/download:",
        help="With every digit.",
        on_click="ignore",
    )
