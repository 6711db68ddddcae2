"""This package cuts from a Dataset the Sample that a method estimates on, and checks it."""
