"""The types that everything above speaks: Request, Report and Analysis."""
