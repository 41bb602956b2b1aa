"""The dashboard: `streamlit run app.py`."""

from fsdcore.ui.shell import navigation

navigation().run()
