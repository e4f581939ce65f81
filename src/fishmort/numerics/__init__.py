"""The bounded optimiser, covariance and the fit result, shared by every model family."""
