"""Models of commercial fleets. They stand apart from the fishery on the other pages."""

from rdm.ui import navigation
from rdm.ui.analysts.layout import tabs

tabs(
    navigation.open_page(),
    "commercial_model",
    {
        "Where fleets fish": "fleets",
        "Closing early for soft crab": "crab",
        "Rebuilding, replayed": "rebuilding",
        "A bycatch limit": "trawl",
    },
)
