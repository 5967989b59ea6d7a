"""The schema of `fishery.toml`: a fishery's names, settings and sources."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Name = Annotated[str, Field(pattern=r"^\w[\w\- ]*$")]
Basis = Literal["cited", "fitted", "assumption"]
SurveyScale = Literal["", "before-2018", "2018", "2026"]
_EXPIRED = " (expired)"


class Section(BaseModel):
    """A frozen table of a TOML file, which refuses unknown keys, infinities and NaN."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Named(Section):
    """An item with a `name` for files and scripts, a `label` for people, and other spellings."""

    name: Name
    label: str
    aliases: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _has_a_label(cls, given: Any) -> Any:
        given = {"name": given} if isinstance(given, str) else given
        if isinstance(given, dict) and isinstance(name := given.get("name"), str):
            return {"label": (name[:1].upper() + name[1:]).replace("_", " "), **given}
        return given


class Area(Named):
    """A place with rules of its own. `preferences` names its anglers' utility model."""

    preferences: str = "all"
    region: str = ""


class Species(Named):
    """A species and its default settings. Each `Share` is a fraction from 0 to 1."""

    targeted: bool = True
    stops_at_full_bag: bool = False
    max_catch: Annotated[int, Field(ge=1, le=500)] = 100
    discard_mortality: Share
    noncompliance: Share = 0.0
    bag_noncompliance: Share = 0.0
    bag_noncompliance_range: tuple[Share, Share] | None = None  # 80% sure; for the ranges
    voluntary_release: Share = 0.0
    catch_elasticity: Amount = 1.0
    note: str = ""  # added to the caution for a species that is not targeted
    not_projected: str = ""  # why, if it has no stock

    @model_validator(mode="after")
    def _has_its_range_in_order(self) -> Self:
        if (ends := self.bag_noncompliance_range) and ends[0] > ends[1]:
            raise ValueError("bag_noncompliance_range must give its low end first")
        return self


class Alternative(Section):
    """Something that an angler can do instead of this fishery's trip."""

    name: Name
    has_cost: bool = False


class Limit(Section):
    """A yearly limit on one species' recreational harvest or removals, in pounds."""

    species: str
    label: str
    measure: Literal["harvest", "removals"]
    pounds: Positive
    source: str
    year: int | None = None  # the last in which it holds

    @property
    def has_expired(self) -> bool:
        """Whether its year is before that of its fishery's status quo, as its label then says."""
        return self.label.endswith(_EXPIRED)

    def as_of(self, year: int) -> "Limit":
        """Return the limit with a label that says whether it has expired by this year."""
        if self.year is None:
            return self
        label = self.label.removesuffix(_EXPIRED) + (_EXPIRED if self.year < year else "")
        return self.model_copy(update={"label": label})


class Preset(Section):
    """The name and label of a set of rules, or of a stock assessment."""

    name: Name
    label: str
    note: str = ""
    source: str = ""  # where it was published
    same_as: str = ""  # another preset of rules, whose rows stand for this one's


class Market(Section):
    """The commercial fishery's prices and costs. See docs/limits.md."""

    landed_share: Share
    price_usd_lb: Positive
    flexibility: Annotated[float, Field(le=0, gt=-1)]  # compensated
    uncompensated_flexibility: Annotated[float, Field(le=0, gt=-1)] | None = None
    usual_landings_mt: Positive
    usual_year: int
    growth: float = 0.0
    days_per_lb: float
    days_per_lb_by_biomass: float = 0.0
    usual_ssb_mt: Positive
    cost_usd_day: Amount

    @property
    def price_flexibility(self) -> float:
        """The uncompensated price flexibility if given, otherwise the compensated flexibility."""
        own = self.uncompensated_flexibility
        return self.flexibility if own is None else own


class StockSettings(Section):
    """The single-valued settings of a projected stock. Values by age are in `Biology`."""

    species: str
    spawning_time: Annotated[float, Field(ge=0, lt=1)]  # the share of the year before spawning
    commercial_quota_mt: Amount = 0.0
    commercial_by_wave: Annotated[tuple[Amount, ...], Field(min_length=6, max_length=6)] = (1,) * 6
    hinge_mt: Amount = 0.0
    ssb_msy_mt: Positive | None = None
    f_msy: Positive | None = None
    f_msy_is_proxy: bool = False  # it leaves the share below, on the assessment's selectivity
    proxy_spawning_share: Annotated[float, Field(gt=0, lt=1)] = 0.4
    recreational_share: Share = 0.5
    control_rule: str = "pstar-2020"
    market: Market | None = None
    note: str = ""
    caution: str = ""  # raised wherever the stock is projected

    @model_validator(mode="after")
    def _has_a_wave(self) -> Self:
        if not any(self.commercial_by_wave):
            raise ValueError("commercial_by_wave cannot be all zeros")
        return self


class StockStatus(Section):
    """A species' spawning biomass and fishing mortality in the latest assessment."""

    species: str
    year: int
    ssb_mt: Positive
    ssb_msy_mt: Positive
    f: Amount | None = None
    f_msy: Positive
    source: str


class LaterSurvey(Section):
    """The coverage of the totals in later_catch.csv, and the rules in force for them."""

    left_out: tuple[str, ...] = ()  # areas that a total for "all" does not cover
    rules: str = ""  # the preset under which they were caught; by default the status quo
    scale: SurveyScale = ""  # if it is not the fishery's `survey_scale`


class Source(Section):
    """A statement of where one part of a fishery's data comes from."""

    what: str
    basis: Basis
    detail: str


class Description(Section):
    """The contents of `fishery.toml`. Lengths are in `length_unit`."""

    name: Name
    title: str
    year: int  # the baseline year, of the stock and of any later survey
    survey_year: int | None = None  # if earlier than `year`
    rules_year: int | None = None  # of the status quo, if not `year`
    start_year: int | None = None  # of projections, if the stock is taken to hold until then
    stock_years: dict[str, int] = Field(default_factory=dict)  # by species, if not `year`
    tables_from: str = ""  # a bundled fishery, for each table that this folder lacks
    survey_scale: SurveyScale = ""  # of NOAA's survey, if known
    historical: bool = False  # it reproduces a past study, and is not for setting rules today
    area_noun: str = "area"
    whole_label: str = "All areas"
    trips_counted: str
    length_unit: Literal["in", "cm"]
    length_step: Positive
    max_length: Positive
    catch_draws: Annotated[int, Field(ge=1, le=100)]
    realised_catch: Literal["as_expected", "independent"]
    closed_day: Literal["catch_and_release", "no_catch", "empty_trip", "no_trip"]
    opened_days: Literal["as_surveyed", "borrowed"] = "as_surveyed"
    lengths: Literal["step", "smooth"] = "step"
    recruitment: Literal["history", "recent", "beverton_holt"] = "history"
    areas: Annotated[tuple[Area, ...], Field(min_length=1, max_length=100)]
    modes: Annotated[tuple[Named, ...], Field(min_length=1, max_length=6)] = (
        Named(name="all", label="All anglers"),
    )
    species: Annotated[tuple[Species, ...], Field(min_length=1, max_length=20)]
    alternatives: Annotated[tuple[Alternative, ...], Field(min_length=1)]
    limits: tuple[Limit, ...] = ()
    presets: tuple[Preset, ...] = ()
    status_quo: str = ""  # a preset, in place of rules.csv
    survey_rules: str = ""  # a preset, in place of survey_rules.csv
    first_rules: str = ""  # a preset: the status quo when the fishery was built, if not today's
    stocks: tuple[StockSettings, ...] = ()
    statuses: tuple[StockStatus, ...] = ()
    later_survey: LaterSurvey = LaterSurvey()
    other_baselines: tuple[str, ...] = ()  # bundled fisheries of other years, to validate beside
    other_runs_note: str = ""  # who made the other model's runs, and for what
    assessments: Annotated[tuple[Preset, ...], Field(min_length=1)] = (
        Preset(name="main", label="The assessment"),
    )
    published: dict[str, float | str] = Field(default_factory=dict)
    notice: str = ""
    sources: tuple[Source, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _has_the_usual_settings(cls, given: Any) -> Any:
        """Fill in missing settings, which a written fishery would omit if they were defaults."""
        if not isinstance(given, dict):
            return given
        in_cm = given.get("length_unit") == "cm"
        usual = {
            "title": given.get("name"),
            "trips_counted": "trips for these species",
            "length_step": 1 if in_cm else 0.5,
            "max_length": 150 if in_cm else 60,
            "catch_draws": 10,
            "realised_catch": "as_expected",
            "closed_day": "catch_and_release",
            "alternatives": [{"name": "no_trip"}],
        }
        return usual | given

    @field_validator("limits")
    @classmethod
    def _say_if_expired(cls, limits: tuple[Limit, ...], given: ValidationInfo) -> tuple[Limit, ...]:
        """Mark an expired limit in its label, so that whatever names the limit says so."""
        year = given.data.get("rules_year") or given.data.get("year", 0)
        return tuple(limit.as_of(year) for limit in limits)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for kind in ("areas", "modes", "species", "alternatives", "presets", "assessments"):
            names = [item.name for item in getattr(self, kind)]
            if len(set(names)) < len(names):
                raise ValueError(f"two {kind} have the same name")
            if kind in ("areas", "modes") and "all" in names and len(names) > 1:
                raise ValueError(f"'all' stands for all {kind}, so it cannot name one of them")
        for each in self.limits + self.stocks + self.statuses:
            if each.species not in [species.name for species in self.species]:
                raise ValueError(
                    f"a limit, a stock or a status names the unknown species '{each.species}'"
                )
        for name in set(self.later_survey.left_out) - {area.name for area in self.areas}:
            raise ValueError(f"later_survey leaves out the unknown area '{name}'")
        for key, name in (
            ("later_survey", self.later_survey.rules),
            ("status_quo", self.status_quo),
            ("survey_rules", self.survey_rules),
            ("first_rules", self.first_rules),
        ):
            if name not in ("", *(preset.name for preset in self.presets)):
                raise ValueError(f"{key} names the unknown preset '{name}'")
        with_rows = [preset.name for preset in self.presets if not preset.same_as]
        for preset in self.presets:
            if preset.same_as not in ("", *with_rows):
                raise ValueError(f"same_as must name a preset with rows, not '{preset.same_as}'")
        for name in self.stock_years.keys() - {species.name for species in self.species}:
            raise ValueError(f"stock_years names the unknown species '{name}'")
        if self.calibration_year > self.year:
            raise ValueError("survey_year cannot be after year")
        if not any(species.targeted for species in self.species):
            raise ValueError("at least one species must be targeted")
        if not 2 <= self.length_bins <= 1000:
            raise ValueError("max_length / length_step must give from 2 to 1,000 lengths")
        size = len(self.areas) * len(self.modes) * len(self.species)
        if size * max(self.length_bins, 10 * self.catch_draws) > 500_000:
            raise ValueError("areas x modes x species x lengths is over the limit of 500,000")
        return self

    @property
    def length_bins(self) -> int:
        """The number of length bins, from zero to `max_length`."""
        return round(self.max_length / self.length_step)

    @property
    def calibration_year(self) -> int:
        """The year of the survey to which the model is calibrated."""
        return self.survey_year or self.year

    @property
    def status_quo_year(self) -> int:
        """The year whose rules are the status quo."""
        return self.rules_year or self.year

    @property
    def first_projected_year(self) -> int:
        """The year in which projections start."""
        return self.start_year or self.year

    def stock_year(self, species: str) -> int:
        """Return the year for which a species' numbers at age were estimated."""
        return self.stock_years.get(species, self.year)

    def rows_of_preset(self, name: str) -> str:
        """Return the name under which the table of presets holds a preset's rows."""
        return next((each.same_as for each in self.presets if each.name == name), "") or name
