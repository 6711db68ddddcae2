"""The parts of `validation.fuzz`."""
