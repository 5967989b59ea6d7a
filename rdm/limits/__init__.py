"""Catch limits: control rules, and two methods for a stock with no age assessment."""
