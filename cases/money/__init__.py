"""Prices of fuels, and what a project's years are worth today."""
