"""The figures that a room watches, as HTML."""

from rdm.demand import summaries
from rdm.demand.uncertainty import Draws
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations.in_words import areas_in_words, changes_in_words
from rdm.scenarios.in_words import settings_in_words
from rdm.scenarios.scenario import Focus
from rdm.ui.markdown import Html, capital, caution_boxes, tag
from rdm.ui.session.workspace import Desk
from rdm.ui.widgets import pickers
from rdm.utils.formatting import between, chance, listed, percent_change, quantity


def scope(fishery: Fishery, focus: Focus) -> str:
    """Such as "Summer flounder, New Jersey"."""
    parts = [fishery.label("species", focus.species)]
    parts.append(areas_in_words(fishery, focus.areas) or fishery.about.whole_label)
    parts += [listed([fishery.label("mode", mode) for mode in focus.modes])] if focus.modes else []
    return " · ".join(parts)


def _figures(desk: Desk) -> list[tuple[str, str, str, str]]:
    """The name, value, change and meaning of each headline figure."""
    now, before = (summaries.totals(desk.fishery, each, desk.focus) for each in desk.results())
    gain = now["angler_benefit_usd"] - before["angler_benefit_usd"]
    per_trip = f"${abs(gain) / before['trips']:,.2f} a trip" if before["trips"] else ""

    def change(measure: str) -> str:
        return percent_change(now[measure], before[measure])

    return [
        (
            "Angler benefit",
            quantity(gain, "$", signed=True),
            f"{'gain' if gain > 0 else 'loss'} of {per_trip}" if gain and per_trip else "no change",
            "What the change is worth to anglers in a year, for all species together",
        ),
        (
            "Angler trips",
            quantity(now["trips"]),
            change("trips"),
            capital(desk.fishery.about.trips_counted),
        ),
        (
            "Harvest",
            quantity(now["harvest_lb"], "lb"),
            change("harvest_lb"),
            "Fish that anglers keep",
        ),
        (
            "Removals",
            quantity(now["removals_lb"], "lb"),
            change("removals_lb"),
            "Fish kept, plus released fish that die",
        ),
    ]


def cards(desk: Desk, draws: Draws | float | None = None) -> Html:
    """`draws` gives each figure its range or, as a number, says how far along they are."""
    items = [
        tag(
            "div",
            tag("div", name, _all_species(desk, measure), kind="name"),
            tag("div", value, kind="value"),
            tag("div", change, kind="change"),
            tag("div", _range(desk, draws, measure), kind="range quiet"),
            kind="card",
            title=meaning,
        )
        for measure, (name, value, change, meaning) in zip(
            summaries.HEADLINE, _figures(desk), strict=True
        )
    ]
    note = f"One year, against {desk.compared_label}."
    note += "" if draws is None else " Each range is 80% sure."
    heading = tag(
        "div",
        tag("b", scope(desk.fishery, desk.focus)),
        tag("span", note, kind="quiet"),
        kind="spread",
    )
    return tag("div", heading, tag("div", *items, kind="cards"), aria_live="polite")


def _all_species(desk: Desk, measure: str) -> Html:
    """Benefit and trips are not one species' own, which needs saying if another could be meant."""
    targeted = [each.name for each in desk.fishery.about.species if each.targeted]
    if measure.endswith("_lb") or targeted == [desk.focus.species]:
        return Html()
    return tag("small", " (all species)", kind="quiet")


def _range(desk: Desk, draws: Draws | float | None, measure: str) -> str:
    if not isinstance(draws, Draws):
        return "" if draws is None else f"Finding the range… {f'{draws:.0%}' if draws else ''}"
    low, high = draws.interval(measure, desk.focus)
    unit = {"angler_benefit_usd": "$", "trips": ""}.get(measure, "lb")
    return (
        "\u00a0"
        if quantity(low) == quantity(high)
        else between(low, high, unit, signed=unit == "$")
    )


def strip(desk: Desk) -> Html:
    """The headline in one line, which stays in view as the page scrolls."""
    items = [
        tag(
            "span",
            tag("span", f"{name} ", kind="quiet"),
            tag("b", value),
            tag("span", f" ({change})", kind="extra"),
        )
        for name, value, change, _ in _figures(desk)
    ]
    now = desk.results()[0]
    over = [
        f"{desk.fishery.label('species', limit.species)} over the limit"
        for limit in pickers.limits(desk)
        if summaries.against_limit(desk.fishery, now, limit) > limit.pounds
    ]
    if flags := over + ["⚠ See the caution"] * bool(now.warnings):
        items.append(tag("b", " · ".join(flags), kind="flags"))
    return tag("div", *items, kind="strip", aria_hidden="true")


def limit_bar(desk: Desk, limit: Limit, draws: Draws | None = None) -> Html:
    now, before = (summaries.against_limit(desk.fishery, each, limit) for each in desk.results())
    full = max(1.5 * limit.pounds, 1.05 * now, 1.05 * before)
    gap = now / limit.pounds - 1
    verdict = (
        f"{abs(gap):.{1 if abs(gap) < 0.1 else 0}%} {'over' if gap > 0 else 'under'} the limit"
    )
    if draws:
        verdict += f" · {chance(draws.chance_under(limit))} chance of staying under"

    def at(pounds: float, side: str = "left") -> str:
        return f"{side}: {100 * pounds / full:.2f}%"

    what = f"{desk.fishery.label('species', limit.species)} {limit.measure}"
    where = ", whole fishery" * (desk.focus != desk.focus.everywhere())
    label = f"{capital(limit.label)}: {quantity(limit.pounds, 'lb')}"
    return tag(
        "div",
        tag(
            "div",
            tag("span", f"{what}{where}: {quantity(now, 'lb')}"),
            tag("b", verdict),
            kind="spread",
        ),
        tag(
            "div",
            tag("div", kind="fill", style=at(min(now, limit.pounds), "width")),
            tag(
                "div",
                kind="fill over",
                style=f"{at(limit.pounds)}; {at(max(now - limit.pounds, 0), 'width')}",
            ),
            tag(
                "div",
                tag("span", label),
                kind="mark" + " early" * (limit.pounds < full / 2),
                style=at(limit.pounds),
            ),
            kind="track",
        ),
        kind="limit",
    )


def sentence(desk: Desk) -> str:
    """What changed, and what it does over the whole fishery."""
    fishery, focus = desk.fishery, desk.focus.everywhere()
    now, before = (summaries.totals(fishery, each, focus) for each in desk.results())
    species = fishery.label("species", focus.species).lower()
    whole = "Over the whole fishery, " * (focus != desk.focus)
    if not (changes := changes_in_words(fishery, desk.compared_rules, desk.rules, focus.species)):
        return capital(
            f"{whole}under {desk.compared_label}, anglers keep "
            f"{quantity(now['harvest'], species)} and "
            f"release {quantity(now['released'])}; {now['share_of_trips_keeping']:.0%} of trips "
            "keep one. Move a slider to see what a change would do."
        )

    def moves(measure: str, plural: bool) -> str:
        if not before[measure] or abs(now[measure] / before[measure] - 1) < 5e-4:
            return "barely move" + "s" * (not plural)
        verb = ("rise" if now[measure] > before[measure] else "fall") + "s" * (not plural)
        return f"{verb} {percent_change(now[measure], before[measure])[1:]}"

    gain = now["angler_benefit_usd"] - before["angler_benefit_usd"]
    return capital(
        f"{whole}with {changes}, total {species} harvest {moves('harvest_lb', False)}, trips "
        f"{moves('trips', True)} and anglers {'gain' if gain >= 0 else 'lose'} "
        f"{quantity(abs(gain), '$')} a year."
    )


def story(desk: Desk) -> Html:
    """The sentence, then a caution for each known weakness that either set of rules runs into."""
    now, before = desk.results()
    warnings = now.warnings + [
        f"In {desk.compared_label}: {text}" for text in before.warnings if text not in now.warnings
    ]
    return tag(
        "div", tag("p", sentence(desk), kind="sentence"), caution_boxes(warnings), footing(desk)
    )


def footing(desk: Desk) -> Html:
    """What a reader must know that the figures rest on."""
    changed = settings_in_words(desk.fishery, desk.assumptions)
    notes = [desk.fishery.about.notice] if desk.fishery.about.notice else []
    if changed:
        notes.append(
            "Changed assumptions: " + "; ".join(f"{k}: {v}".lower() for k, v in changed) + "."
        )
    return tag("p", " ".join(notes), kind="footing quiet") if notes else Html()


def rules_in_use(desk: Desk) -> Html:
    changes = changes_in_words(desk.fishery, desk.compared_rules, desk.rules, desk.focus.species)
    rules = f"With {changes}," if changes else f"With {desk.compared_label}"
    text = (
        f"{rules} held every year from {desk.fishery.about.year}. We try many possible futures. "
        "Lines show the middle one, which differs a little from Explore’s best estimate, and 80% "
        "of them fall in the shaded band."
    )
    return tag("div", tag("p", text, kind="sentence"), footing(desk))


def gauges(desk: Desk, draws: Draws | float = 0.0) -> Html:
    drawn = draws if isinstance(draws, Draws) else None
    bars = [limit_bar(desk, limit, drawn) for limit in pickers.limits(desk)]
    return tag("div", cards(desk, draws), *bars)
