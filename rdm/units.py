"""Conversions between units."""

CM_PER_UNIT = {"in": 2.54, "cm": 1.0}
LB_PER_KG = 1 / 0.45359237
LB_PER_MT = 1000 * LB_PER_KG
