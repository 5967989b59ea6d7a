"""The dashboard. Run it with `rdm app` or `streamlit run app.py`.

Streamlit imports this file once, to find the server, and then runs it as a script for each page.
"""

import streamlit as st

if __name__ == "__main__":
    from rdm.ui import navigation

    navigation.current_page().run()
else:
    from rdm.ui.room.routes import ROUTES
    from rdm.ui.server import launch

    app = st.App(__file__, routes=ROUTES, lifespan=launch.while_serving)
