"""A synthetic class, for the demonstration, the tests and the benchmarks."""
