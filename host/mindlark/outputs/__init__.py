"""Where decisions go: OSC and LSL. Start at osc.py."""
