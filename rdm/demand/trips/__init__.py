"""One trip: the rules it meets, its catch, its bag, and the angler's choice to take it."""
