"""Games: matrices and trees, in the sequence form."""
