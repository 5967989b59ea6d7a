"""The least that Streamlit can do: the yardstick of benchmarks/slider.py."""

import streamlit as st

value = st.slider("A slider", 0, 364, 364, key="dates")
st.html(f'<div class="card"><div class="value">{value}</div></div>')
