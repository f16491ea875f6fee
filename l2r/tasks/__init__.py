"""What a minimizer is trained on: distributions of games, and the tasks that they become."""
