"""Scenes that are drawn from seeds, each held to a law of mechanics."""
