"""From a Dataset to the Sample that a method estimates on: its window, basis and checks."""
