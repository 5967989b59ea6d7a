"""The Your data page: build a fishery from your own files, and estimate its parts."""

from rdm.ui import navigation
from rdm.ui.analysts.layout import tabs

tabs(
    navigation.open_page(),
    "kind_of_data",
    {
        "A fishery": "your_data.own_fishery",
        "A new year": "your_data.new_year",
        "NOAA’s survey": "your_data.survey",
        "Site choice": "analysts.site_choice",
        "Catch rates": "analysts.catch_rates",
        "Dock prices": "analysts.dock_prices",
    },
)
