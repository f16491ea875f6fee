"""Self-play, best responses and exact solutions."""
