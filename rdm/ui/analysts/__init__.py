"""The tabs of the analysts' smaller models. A page imports a tab only when it is opened."""
