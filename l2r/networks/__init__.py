"""The networks inside learned minimizers."""
