import re

import pytest

from tests.hardware.netlist import REPOSITORY

PROGRAM = REPOSITORY / "firmware_esp8266" / "receiver"
GPIO_HIGH_V = 3.3
GPIO_LIMIT_A = 0.012
LOWEST_LED_DROP_V = 1.6


def firmware_pin(receiver, side, module="leds.py"):
    gpio = re.search(rf"^_{side}_GPIO = \D*(\d+)", (PROGRAM / module).read_text(), re.MULTILINE)[1]
    (pin,) = (pin for pin in receiver.parts["U1"].pins.values() if pin.name.endswith(f"GPIO{gpio}"))
    return pin


@pytest.mark.parametrize(("side", "colour"), [("LEFT", "red"), ("RIGHT", "green")])
def test_the_firmware_pin_lights_its_led_through_a_resistor(receiver, side, colour):
    (led,) = (part for part in receiver.parts.values() if part.value == colour)
    (resistor,) = receiver.between(firmware_pin(receiver, side).net, led.pin("A").net)
    assert led.pin("K").net == receiver.parts["U1"].pin("GND").net == "GND"
    assert (GPIO_HIGH_V - LOWEST_LED_DROP_V) / float(resistor.value) < GPIO_LIMIT_A


@pytest.mark.parametrize("side", ["LEFT", "RIGHT"])
def test_the_firmware_pin_reaches_its_target_s_header_through_a_resistor(receiver, side):
    (header,) = (part for part in receiver.parts.values() if part.value == f"{side.lower()} target")
    pin = firmware_pin(receiver, side, "targets.py")
    (resistor,) = receiver.between(pin.net, header.pins["1"].net)
    assert header.pins["2"].net == "GND"
    assert GPIO_HIGH_V / float(resistor.value) < GPIO_LIMIT_A  # even if the long wires touch


def test_nothing_loads_a_boot_pin(receiver):
    for name in ("D3/GPIO0", "D4/GPIO2", "D8/GPIO15"):
        pin = receiver.parts["U1"].pin(name)
        assert receiver.nets[pin.net] == [pin]
