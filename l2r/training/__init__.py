"""Meta-training: settings, gradients, processes, runs and checkpoints."""
