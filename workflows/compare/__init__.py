"""Simple controllers beside the optimum: operating rules, and swarms."""
