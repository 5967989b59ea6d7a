"""Tests of the model against data that it was not fitted to."""
