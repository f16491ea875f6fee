"""Comparisons of minimizers, with their statistics, tables and plots."""
