"""Selectivity curves and the Baranov catch equation."""
