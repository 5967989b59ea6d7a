"""The labels of the settings and of their values."""

from rdm.fishery.fishery import Fishery
from rdm.scenarios.assumptions import BY_SPECIES, Assumptions, assume

LABELS = {
    "discard_mortality": "Released fish that die today",
    "noncompliance": "Trips that ignore the size limits",
    "bag_noncompliance": "Trips that ignore the bag and the season",
    "voluntary_release": "Legal fish released by choice",
    "stops_at_full_bag": "With a full bag, anglers",
    "catch_elasticity": "With 10% more fish, anglers catch",
    "stock_size": "Size of the stock",
    "year_class": "Strength of one year class",
    "year_class_age": "Which year class",
    "commercial_quota_mt": "Commercial catch",
    "hinge_mt": "Biomass under which young fish dwindle",
    "catch_response": "Catch follows the stock",
    "lengths": "Fish just under the minimum size",
    "closed_day": "When a species is closed, anglers",
    "opened_days": "A newly opened day that had no trips",
    "carry_forward": "Catch rates",
    "borrowed_values": "Keeping a fish whose value was not measured",
    "model_error": "Ranges allow for error in",
    "effort": "Survey figures",
    "assessment": "Stock assessment",
    "recruitment": "Young fish in years to come",
    "survival": "Survival in years to come",
    "northward_shift": "Northward shift of the stock",
    "years_shifted": "Years of shift so far",
}
WORDS = {
    "catch_response": {
        "power": "By a fixed percent",
        "two_part": "By the chance of any fish, then their number",
    },
    "lengths": {"step": "Step up or down at the minimum", "smooth": "Follow a smooth curve"},
    "closed_day": {
        "catch_and_release": "Catch it and release it",
        "no_catch": "Fish only for what is open",
        "empty_trip": "Go and catch nothing, if everything is closed",
        "no_trip": "Stay home if everything is closed",
    },
    "opened_days": {"as_surveyed": "Stays as quiet", "borrowed": "Fills up like open days near it"},
    "carry_forward": {
        "yes": "Brought up to date with later surveys",
        "latest": "The latest survey’s alone",
        "no": "The survey year’s",
    },
    "borrowed_values": {
        "no": "Is worth nothing",
        "yes": "Has a value borrowed from another survey",
    },
    "model_error": {"yes": "The surveys and the model", "no": "The surveys only"},
    "effort": {"survey": "Best estimates", "lower_bound": "Lower bounds"},
    "recruitment": {
        "history": "Like any past year",
        "recent": "Like the last 10 years",
        "beverton_holt": "Follow the spawners (Beverton-Holt)",
    },
    "survival": {"normal": "Survival returns to normal", "recent": "Recent survival goes on"},
    "northward_shift": {"no": "Stops", "yes": "Goes on each year"},
}


def value_in_words(fishery: Fishery, name: str, value: float | str) -> str:
    """Return one value of the named setting as people read it, such as "10%" or "1,200 mt"."""
    if isinstance(value, str):
        labels = WORDS.get(name) or {each.name: each.label for each in fishery.about.assessments}
        return labels[value]
    if name == "stops_at_full_bag":
        return "Stop" if value else "Fish on"
    if name == "catch_elasticity":
        return f"{100 * (1.1**value - 1):.0f}% more"
    if name.endswith("_mt"):
        return f"{value:,.0f} mt"
    if name == "year_class_age":
        return f"{fishery.about.year - value:.0f} (age {value:g})"
    forms = {
        "years_shifted": "{:g} years",
        "year_class": "{:g} × the estimate",
        "stock_size": "{:.0%} of the estimate",
    }
    return forms[name].format(value) if name in forms else f"{100 * value:.3g}%"


def settings_in_words(
    fishery: Fishery, assumptions: Assumptions, changed_only: bool = True
) -> list[tuple[str, str]]:
    """Return the label and value of each setting, by default only where not at its default."""
    defaults, found = assume(fishery), []
    for name, label in LABELS.items():
        now, usual = getattr(assumptions, name), getattr(defaults, name)
        values = [(label, now, usual)]
        if name in BY_SPECIES:
            values = [
                (f"{label} ({species.label.lower()})", now[index], usual[index])
                for index, species in enumerate(fishery.about.species)
                if species.name in fishery.stocks or not BY_SPECIES[name].needs_stock
            ]
        if not changed_only and len({value for _, value, _ in values}) == 1 < len(values):
            values = [(label, *values[0][1:])]
        found += [
            (what, value_in_words(fishery, name, value))
            for what, value, default in values
            if value != default or not changed_only
        ]
    return found
