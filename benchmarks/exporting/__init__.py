"""The parts of `benchmarks.exports`."""
