"""The stock through time, coupled to angler demand (Lee, Steinback and Wallmo 2017)."""
