"""Flows with published answers, and the limits of the method."""
