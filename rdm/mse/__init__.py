"""Management strategy evaluation: the closed loop of observation, assessment and advice."""
