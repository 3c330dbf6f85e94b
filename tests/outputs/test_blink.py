import pytest

from mindlark.outputs import blink
from mindlark.outputs.osc import OscOutput
from mindlark.virtual.receiver import HOST, Leds, VirtualReceiver


@pytest.fixture(autouse=True)
def _brief_blinks(monkeypatch):
    monkeypatch.setattr(blink, "_LIT_S", 0)


def test_each_led_is_lit_in_turn_and_both_end_dark(endless_hold):
    with VirtualReceiver() as receiver, OscOutput(HOST, receiver.port) as output:
        assert blink.blink_receiver(output).passed
        receiver.settle()
        changes = list(receiver.changes(timeout_s=0))
    assert changes == [Leds(True, False), Leds(False, True), Leds(False, False)]


def test_a_receiver_that_obeys_another_computer_does_not_answer(monkeypatch):
    monkeypatch.setattr(blink, "_ANSWER_S", 0.02)
    with (
        VirtualReceiver(allowed_sender="127.0.0.2") as receiver,
        OscOutput(HOST, receiver.port) as output,
    ):
        test = blink.blink_receiver(output)
    assert (test.answered, test.passed) == (False, False)
    assert "--allowed-sender" in test.remedy


def test_an_led_that_does_not_follow_fails(endless_hold):
    class Contested(OscOutput):
        def send_level(self, level):
            super().send_level(level)
            super().send_level(0.0)  # another program's decision

    with VirtualReceiver() as receiver, Contested(HOST, receiver.port) as output:
        test = blink.blink_receiver(output)
    assert (test.answered, test.passed) == (True, False)
    assert "asked for right, and shows left" in test.result
