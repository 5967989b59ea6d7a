"""The least that Streamlit can do: the yardstick of benchmarks/slider.py."""

import streamlit as st

value = st.slider("Closing day", 0, 364, 364)
st.html(f'<div class="card"><div class="value">{value}</div></div>')
