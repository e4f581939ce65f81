"""The state-space method on a user's fishery. Its mathematics is in `fishmort.kernels.state_space`."""
