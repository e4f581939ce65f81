"""Simulation studies: settings, grid, seeds, stages, performance and storage."""
