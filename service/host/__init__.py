"""What this installation is set to: its home, its limits and its log."""
