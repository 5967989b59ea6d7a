"""Set a target, and see which rules meet it and hurt least."""

import streamlit as st

from rdm.errors import InputError
from rdm.search.find import find
from rdm.search.in_words import target_in_words, targets_in_words, verdict
from rdm.ui import navigation
from rdm.ui.markdown import plain, sentence, tag
from rdm.ui.server import scheduling
from rdm.ui.views import found_options, headline
from rdm.ui.widgets import search_controls
from rdm.utils.formatting import counted

desk = navigation.open_page()
left, right = st.columns([31, 69], gap="medium")
try:
    with left.container(key="controls"):
        brief, reasoning = search_controls.brief(desk)
    wanted = targets_in_words(desk.fishery, brief)
    answer = right.container(key="answer")
    answer.html(
        tag(
            "div",
            tag("p", tag("b", "Target: "), f"{wanted}.", kind="sentence"),
            reasoning,
            headline.footing(desk),
        )
    )
    with answer.empty(), st.spinner("Searching…"), scheduling.long_job():
        found = find(desk.engine, desk.assumptions, brief)
except InputError as error:
    right.warning(sentence(error))
    st.stop()

with answer:
    if text := verdict(desk.fishery, brief, found, desk.run(brief.against)):
        st.warning(plain(text))
    found_options.short_list(desk, brief, found)
    st.subheader("The most benefit that each level of removals allows", anchor=False)
    st.caption(
        plain(
            f"The line is the best of {counted(found.searched, 'option')}, with {found.grid}, and "
            "of their combinations"
            + "".join(f", with {target_in_words(desk.fishery, x)}" for x in brief.targets[1:])
            + f". Changes are from {desk.compared_label}."
        )
    )
    found_options.frontier(desk, brief, found)
