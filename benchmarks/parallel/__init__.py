"""Runs on several MPI ranks: their forces, iterations, speed, memory and messages."""
