"""The demand model: from rules and fish to trips, angler benefit and removals."""
