"""Estimating M from a user's data: `fit` with its `methods`, and `life-history`."""
