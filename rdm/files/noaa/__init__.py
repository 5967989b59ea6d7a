"""Regulations in the formats of NOAA's own tools."""
