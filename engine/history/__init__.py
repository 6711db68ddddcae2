"""The historical premium: its estimators for a horizon, its sources, and every window."""
