"""Conversions between units."""

CM_PER_UNIT = {"in": 2.54, "cm": 1.0}
LB_PER_KG = 1 / 0.45359237
LB_PER_MT = 1000 * LB_PER_KG

SIZE_STEP = {"in": 0.5, "cm": 1.0}
"""The smallest step by which rules usually move a size."""
