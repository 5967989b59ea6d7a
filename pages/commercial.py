"""The Commercial fleets page. Its models stand apart from the fishery on the other pages."""

from rdm.ui import navigation
from rdm.ui.analysts.layout import tabs

tabs(
    navigation.open_page(),
    "commercial_model",
    {
        "Where fleets fish": "analysts.fleets",
        "Closing early for soft crab": "analysts.crab",
        "Rebuilding, replayed": "analysts.rebuilding",
        "A bycatch limit": "analysts.trawl",
    },
)
