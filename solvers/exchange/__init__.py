"""Instances written for other solvers, and their solution files read back."""
