"""From recordings to findings: recording/ for `analyze`, study/ for `study`, and their methods/.
Arrays are (n_samples, n_channels), in microvolts. Start at preparation.py."""
