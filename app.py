"""The dashboard. Run it with `rdm app` or `streamlit run app.py`."""

from rdm.ui import jobs, navigation

with jobs.page_turn():
    navigation.current_page().run()
