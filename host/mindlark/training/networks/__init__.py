"""The CNN on spectra and EEGNet. Start at trainer.py."""
