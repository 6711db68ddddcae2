"""This package reads files into Datasets and cuts Samples from them. It is not a public API."""
