"""Any number of classes from any mix of sensors. Start at decoder.py."""
