"""Fishing rules as values: the calendar, schedules, edits, and rules in words."""
