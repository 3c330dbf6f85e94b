"""Putting things on boards: firmware in flashing/, a model as C in export/, and a model in the
EEPROM. Start at deploy.py."""
