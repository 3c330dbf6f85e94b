"""Stand-ins for demos and tests: the simulated person/, and launchers for the real firmware in
simulators. Start at receiver.py."""
