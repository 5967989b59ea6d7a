"""The dashboard. Run it with `rdm app` or `streamlit run app.py`."""

from rdm.ui import navigation
from rdm.ui.server import scheduling

with scheduling.page_turn():
    navigation.current_page().run()
