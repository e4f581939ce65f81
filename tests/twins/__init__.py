"""Plain NumPy versions of the compiled kernels: the tests' oracles and the benchmarks' baselines."""
