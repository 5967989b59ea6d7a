"""The board on Explore: every state's rules in a table, and the sliders of the chosen row."""
