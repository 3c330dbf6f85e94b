"""The command line: a thin module a command, which imports its work when run. Start at main.py."""
