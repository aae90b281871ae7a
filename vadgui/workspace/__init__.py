"""What is open, and the background work that keeps it up to date. No Qt."""
