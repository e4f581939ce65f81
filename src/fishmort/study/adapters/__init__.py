"""The estimators that a study can test, one module a family."""
