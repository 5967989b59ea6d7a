"""What the survey's trips rest on in each cell: one area, mode and two-month wave."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rdm.utils.arrays import Bools, Floats

FEW_INTERVIEWS = 30
# Of trips. A cell's harvest has about twice the error of its trips, and NOAA urges caution with an
# estimate from 30% and does not support one from 50%.
LARGE_ERROR = 0.2


@dataclass(frozen=True, eq=False)
class Evidence:
    """The years, interviews and error behind each cell. Arrays are by area, mode and wave."""

    years: NDArray[np.object_]  # a tuple of the survey years that were pooled; empty for none
    interviews: Floats  # of anglers on the fishery's trips, over those years; NaN if not known
    relative_error: Floats  # the standard error of the pooled trips, over them; NaN if not known

    @property
    def is_thin(self) -> Bools:
        """Whether each cell is known to have few interviews or a large error."""
        return (self.interviews < FEW_INTERVIEWS) | (self.relative_error > LARGE_ERROR)
