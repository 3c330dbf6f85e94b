"""Writing firmware to the recorder and the ESP8266 boards. Start at recorder.py or esp8266.py."""
