"""Set a target, and see which rules meet it and hurt least."""

import streamlit as st

from rdm.errors import InputError
from rdm.search.in_words import target_in_words, targets_in_words, verdict
from rdm.ui import navigation
from rdm.ui.markdown import plain, sentence
from rdm.ui.views import found_options, sentences
from rdm.ui.widgets import search_controls
from rdm.utils.formatting import counted

workspace = navigation.open_page()
fishery = workspace.fishery

left, right = st.columns([31, 69], gap="medium")
answer = right.container(key="answer")
try:
    with left.container(key="controls"):
        request, reasons = search_controls.request(workspace)
    with answer:
        sentences.show(workspace, f"{targets_in_words(fishery, request)}.", "Target:", reasons)
        outcome = found_options.search(workspace, request)
except InputError as error:
    right.warning(sentence(error))
    st.stop()

with answer:
    if text := verdict(fishery, request, outcome, workspace.run(request.against)):
        st.warning(plain(text))
    found_options.short_list(workspace, request, outcome)
    st.subheader("The most benefit that each level of removals allows", anchor=False)
    others = "".join(f", with {target_in_words(fishery, each)}" for each in request.targets[1:])
    st.caption(
        plain(
            f"The line is the best of {counted(outcome.searched, 'option')}, with {outcome.grid}, "
            f"and of their combinations{others}. Changes are from {workspace.compared_label}."
        )
    )
    found_options.frontier(workspace, request, outcome)
