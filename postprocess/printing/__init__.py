"""Figures and tables for a paper: PDF and SVG by matplotlib, and LaTeX."""
