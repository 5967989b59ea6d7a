"""The result of `rdm.build` and `rdm build`."""

from pathlib import Path
from typing import Any

import pandas as pd

from rdm.demand.calibration.baseline import calibration_misses, compare_with_survey
from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import REPORT_FILE, refuse_to_overwrite
from rdm.files.safe_writing import write_file
from rdm.fishery.plausibility import plausibility_warnings
from rdm.reports import validation
from rdm.reports.html import why_no_charts
from rdm.reports.tables import Block
from rdm.results.base import Answer
from rdm.utils.progress import Progress


class BuildResult(Answer):
    """A fishery that was built and written. Get one from `rdm.build`.

    Attributes:
        out: The fishery's folder, which `rdm.load` takes.
        report: The path of the HTML report, or None if none was written.
        backup: The folder that keeps the files which this build replaced, or None.
    """

    def __init__(self, spec: Path, out: Path, with_report: bool, progress: Progress | None) -> None:
        # These need statsmodels, which is slow to import.
        from rdm.fit import build
        from rdm.fit.spec import read_spec
        from rdm.reports.build_report import build_report

        inputs = read_spec(spec.parent, spec.name)
        refuse_to_overwrite(inputs.about, out, inputs.paths())
        built = build.build(inputs, progress or (lambda _: None))
        self._baseline = Engine(built.fishery).baseline()
        self.out, self.backup = out, build.write(built, out, report_follows=with_report)
        self.report = out / REPORT_FILE if with_report else None
        if self.report:  # drawn last, so that the fishery is safe if drawing runs out of memory
            write_file(self.report, build_report(built, self._baseline).encode())
        self._files = sorted([*built.files, *([REPORT_FILE] if with_report else [])])

    def __repr__(self) -> str:
        return f"<BuildResult: {self._baseline.fishery.about.name} in {self.out}>"

    def __fspath__(self) -> str:
        """Return the fishery's folder, so that `rdm.load` accepts this result as a path."""
        return str(self.out)

    @property
    def warnings(self) -> list[str]:
        """Warnings of likely mistakes in the tables, such as wrong units."""
        no_charts = [f"{self.report}: {why}"] if self.report and (why := why_no_charts()) else []
        return [*plausibility_warnings(self._baseline.fishery), *no_charts]

    def table(self) -> pd.DataFrame:
        """Return the survey's and the model's harvest and releases in fish, by area and species."""
        return compare_with_survey(self._baseline)

    def to_dict(self) -> dict[str, Any]:
        """Return the files written and any warnings, as `rdm build --format json` prints them."""
        return {
            "fishery": self._baseline.fishery.about.name,
            "out": str(self.out),
            "backup": None if self.backup is None else str(self.backup),
            "files": list(self._files),
            "calibration_misses": calibration_misses(self._baseline),
            "warnings": self.warnings,
        }

    def _blocks(self) -> list[Block]:
        return [
            f"{self._baseline.fishery.about.title}, in {self.out}",
            validation.calibration_summary(self._baseline),
            *validation.calibration(self._baseline),
        ]
