"""The recorder over Bluetooth Low Energy. Start at source.py."""
