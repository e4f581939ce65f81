"""The state-space model: F strays from effort, selectivity drifts, and the errors are estimated."""
