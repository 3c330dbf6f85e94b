"""The simulated person. Start at subject.py."""
