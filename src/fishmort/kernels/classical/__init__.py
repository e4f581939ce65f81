"""The older methods that the survival estimator is compared with."""
