"""All of a scenario but its rules: the assumptions, the calibration and the fish."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from rdm.demand.calibration.baseline import Baseline
from rdm.demand.calibration.opened_days import occasions_under
from rdm.demand.outcomes import Outcomes, Tally
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.discards import discard_mortality
from rdm.demand.trips.plan import make_plan
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Floats


@dataclass(frozen=True, eq=False)
class Conditions:
    assumptions: Assumptions
    baseline: Baseline
    numbers: dict[str, tuple[Floats, Floats]]  # as in `catch_from`
    catch: Catch
    known: dict[Hashable, Outcomes] = field(default_factory=dict)  # by `Engine.area_keys`

    def tally(self, rules: Rules, areas: Sequence[int] | None = None) -> Tally:
        """In some areas, or by default in all."""
        baseline, fishery = self.baseline, self.baseline.fishery
        modes, areas = len(fishery.modes), areas or range(len(fishery.areas))
        strata = [area * modes + mode for area in areas for mode in range(modes)]
        plan = make_plan(fishery, rules, strata)
        own, lendable = baseline.status_quo.occasions[plan.strata], baseline.lendable[plan.strata]
        occasions = occasions_under(self.assumptions, own, lendable, plan)
        mortality = discard_mortality(fishery, self.assumptions, rules)
        return Tally(baseline.anglers, baseline.status_quo, plan, self.catch, occasions, mortality)
