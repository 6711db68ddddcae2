"""Several markets side by side: their common window, their disruptions and their pooled premium."""
