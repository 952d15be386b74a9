"""Whatever runs things. Each joins cases, solvers and postprocess for one command."""
