"""Units of length and weight."""

CM_PER_UNIT = {"in": 2.54, "cm": 1.0}
LB_PER_KG = 1 / 0.45359237
LB_PER_MT = 1000 * LB_PER_KG

SIZE_STEP = {"in": 0.5, "cm": 1.0}
"""The smallest step by which rules usually move a size."""


def converted(length: float, unit: str, to: str) -> float:
    """Convert a length between "in" and "cm", rounded so that 45.72 cm is exactly 18 inches."""
    return length if unit == to else round(length * CM_PER_UNIT[unit] / CM_PER_UNIT[to], 9)
