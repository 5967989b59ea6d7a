"""The dashboard's controls, charts and state: the only package that imports Streamlit."""
