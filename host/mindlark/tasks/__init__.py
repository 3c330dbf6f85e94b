"""What a person is asked to do: cue schedules and the games' rules. Start at descriptions.py."""
