"""The CNN on spectra and EEGNet. Start at task.py."""
