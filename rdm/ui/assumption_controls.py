"""The controls that change what the model assumes."""

import streamlit as st

from rdm.ui.desk import Desk
from rdm.ui.state import view


def discard_mortality(desk: Desk, species: str, label: str) -> None:
    index = desk.fishery.species.index(species)
    default = desk.engine.defaults.discard_mortality[index]

    def move(percent: int) -> None:
        desk.set(
            f"discard_mortality.{species}",
            None if percent == round(100 * default) else percent / 100,
        )

    st.slider(
        label,
        0,
        100,
        format="%d%%",
        help="An assumption, not a rule. It holds everywhere, and for the rules compared with too.",
        **view("discard_mortality", round(100 * desk.assumptions.discard_mortality[index]), move),
    )
