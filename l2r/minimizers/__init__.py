"""Regret minimizers. Importing this package does not import torch; most of its modules do."""
