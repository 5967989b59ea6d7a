"""Build a fishery from your own files, and estimate its parts."""

from rdm.ui import navigation
from rdm.ui.analysts.layout import tabs

tabs(
    navigation.open_page(),
    "kind_of_data",
    {
        "A fishery": "own_fishery",
        "NOAA’s survey": "survey",
        "Site choice": "site_choice",
        "Catch rates": "catch_rates",
        "Dock prices": "dock_prices",
    },
)
