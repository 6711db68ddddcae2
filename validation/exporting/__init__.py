"""The parts of `validation.exports`."""
