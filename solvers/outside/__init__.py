"""Solvers other than our own search: SCIP, NLP solvers, and any that Pyomo drives."""
