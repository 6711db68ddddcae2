"""This package turns Reports and requests into Dash components. It is not a public API."""
