"""From recordings to findings: recording/ for `analyze`, study/ for `study`, and the methods/ of
both. Arrays are (n_samples, n_channels), in microvolts."""
