"""Real-time forecasts: element t of each path uses the data up to date t, and no later."""
