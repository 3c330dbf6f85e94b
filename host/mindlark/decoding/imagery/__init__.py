"""Motor imagery from band covariances, its priors and its recorder form. Start at decoder.py."""
