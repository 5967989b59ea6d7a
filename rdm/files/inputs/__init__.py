"""Readers of the tables that single commands take."""
