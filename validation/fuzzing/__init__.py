"""These modules generate and try the inputs of `validation.fuzz`."""
