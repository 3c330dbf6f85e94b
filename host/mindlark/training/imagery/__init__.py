"""Motor imagery: the riemann and csp pipelines, and the priors. Start at task.py."""
