"""How a visitor is looking at their work. None of it is saved, or changes a scenario."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rdm.files.sources import Upload
from rdm.fishery.description import Market
from rdm.ui.session.computed import Computed


class FiguresAhead(NamedTuple):
    """The headline figures at every value of one slider: see `explore.ahead`."""

    basis: tuple[object, ...]  # all that it depends on
    id: str
    by_slider_value: dict[str, dict[str, dict[str, str]]]


@dataclass
class ViewOptions:
    """A visitor's choices of what to look at, and what pages remember between runs."""

    preset: str | None = None  # the last one loaded, which names the rules if several match
    approach_table: Upload | None = None  # in place of the bundled one
    row: int | None = 0  # of the rules in focus, whose sliders are shown; None is all of them
    fit_goal: str = ""  # what "Make it fit" aims at: see `explore.fit`
    notice: str = ""  # what the last move on the board has to say
    announcement: str = ""  # for whichever page is drawn next, once
    active_slider: str = ""  # the key of the one last pointed at or moved
    figures_ahead: FiguresAhead | None = None
    figures_in_browser: str = ""  # the id of those that it has
    last_headline: tuple[object, str] | None = None  # what it showed, and its finished HTML
    trying_approach: set[str] = field(default_factory=set)  # species whose target it has yet to set
    fitted_markets: dict[str, Market] = field(default_factory=dict)  # by species, from own landings
    model_files: dict[str, Upload] = field(default_factory=dict)  # see `widgets.model_inputs`
    model_fits: dict[str, Computed[Any]] = field(default_factory=dict)  # the same
    widgets: dict[str, Any] = field(default_factory=dict)  # by key: see `binding.remembered`
