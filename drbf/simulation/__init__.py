"""Scenes with a known truth, the Monte Carlo sweep over them, and its statistics."""
