"""The dashboard. Run it with `rdm app` or `streamlit run app.py`."""

from rdm.ui import navigation

navigation.current_page().run()
