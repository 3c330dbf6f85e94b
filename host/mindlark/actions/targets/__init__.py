"""What an action can work: a key, MQTT, a serial line, a URL or a program. Start at base.py."""
