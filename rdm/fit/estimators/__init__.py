"""Estimators of anglers' preferences, site choice and catch rates."""
