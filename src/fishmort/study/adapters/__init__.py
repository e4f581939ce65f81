"""Lets a study call the fits of the other features, by giving each the form of an `Estimator`."""
