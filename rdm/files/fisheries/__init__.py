"""Fishery folders: their layout, and how they are read and written."""
