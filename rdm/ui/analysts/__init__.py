"""The analysts' smaller models, a tab each. A page imports one only when its tab is opened."""
