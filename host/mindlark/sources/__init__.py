"""Live samples from boards, headsets, files and the simulated person. Start at base.py, then
opening.py."""
