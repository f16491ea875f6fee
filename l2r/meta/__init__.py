"""Meta-learning: distributions of tasks, training, evaluation and checkpoints."""
