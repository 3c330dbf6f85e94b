"""Tests each link from the recorder's own test signal to the receiver's reply."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from mindlark.core import MindlarkError
from mindlark.live.capture import capture, capture_with, restoring_settings
from mindlark.live.selftest import SelfTest, self_test
from mindlark.outputs.blink import ReceiverTest, blink_receiver, ping_receiver, show_side
from mindlark.outputs.osc import OscOutput
from mindlark.sources.base import Source
from mindlark.sources.opening import open_source
from mindlark.sources.recorder.link import NoAnswerError, RefusedError
from mindlark.sources.recorder.source import RecorderSource
from mindlark.wire.native import Result
from mindlark.wire.settings import Input

_ADC = "ADC to recorder"
_BRIDGE = "bridge to computer"
_RECEIVER = "computer to receiver"
_LEDS = "test signal to LEDs"
_SLOW_TEST_SIGNAL = 0  # 0.98 Hz, so that the LEDs take turns and do not flicker
_PERIOD_S = 1.024
_TURNS = 6
_BLOCK_S = 0.04


@dataclass(frozen=True)
class Link:
    """`passed` is None if an earlier failure kept it from being tried."""

    name: str
    passed: bool | None
    result: str = ""
    remedy: str = ""


@dataclass(frozen=True)
class ChainTest:
    """`recorder` holds the ADC's measurements, if they could be made."""

    links: tuple[Link, ...]
    recorder: SelfTest | None

    @property
    def failed(self) -> list[str]:
        return [link.name for link in self.links if link.passed is False]

    def as_json(self) -> dict[str, Any]:
        checks = self.recorder.as_json()["checks"] if self.recorder else []
        links = list(map(asdict, self.links))
        return {"passed": not self.failed, "checks": checks, "links": links, "failed": self.failed}


def chain_test(source: str | None, output: OscOutput) -> ChainTest:
    """Each end is tried even if the other fails. A headset has no test signal, and only streams."""
    recorder, links, receiver = None, [], None
    try:
        with open_source(source) as opened:
            if isinstance(opened, RecorderSource):
                recorder = self_test(opened)
                links = list(_recorder_links(recorder, opened.name))
                if recorder.passed:
                    receiver = _driven_links(opened, output)
            else:
                links = [_headset_link(opened)]
    except MindlarkError as error:
        links = list(_broken_links(source or "serial:", error))
    if receiver is None:
        receiver = [_receiver_link(_RECEIVER, blink_receiver(output))]
        receiver += [Link(_LEDS, None)] if links[0].name == _ADC else []
    return ChainTest((*links, *receiver), recorder)


def _recorder_link_name(source: str) -> str:
    return "recorder to bridge" if source.startswith("wifi:") else "recorder to computer"


def _recorder_links(tested: SelfTest, source: str) -> Iterator[Link]:
    *of_adc, losses = tested.measurements
    if wrong := [measurement for measurement in of_adc if not measurement.passed]:
        names = ", ".join(measurement.name for measurement in wrong)
        yield Link(_ADC, False, f"Out of limits: {names}.", wrong[0].remedy)
    else:
        yield Link(_ADC, True, f"All {len(of_adc)} measurements are within their limits.")
    last_name = _recorder_link_name(source)
    if source.startswith("wifi:"):
        yield Link(last_name, True, "The recorder answers through the bridge.")
        last_name = _BRIDGE
    result = f"{source} lost {losses.values[0]:g} samples."
    yield Link(last_name, losses.passed, result, "" if losses.passed else losses.remedy)


def _broken_links(source: str, error: MindlarkError) -> Iterator[Link]:
    """The failure goes to the furthest link that was reached. Those nearer the computer work."""
    if not source.startswith(("serial:", "wifi:", "ble:")):
        yield Link("headset to computer", False, error.cause, error.remedy)
        return
    names = [_ADC, _recorder_link_name(source), *([_BRIDGE] if source.startswith("wifi:") else [])]
    broken = 1 if isinstance(error, NoAnswerError | RefusedError) else len(names) - 1
    if isinstance(error, RefusedError) and error.result in (Result.NO_ADC, Result.READ_BACK_FAILED):
        broken = 0
    yield from (Link(name, None) for name in names[:broken])
    yield Link(names[broken], False, error.cause, error.remedy)
    yield from (Link(name, True, "It answers.") for name in names[broken + 1 :])


def _headset_link(source: Source) -> Link:
    received = capture(source, 1.0)
    passed, result = not received.lost, f"{source.name} sent {len(received.samples)} samples"
    remedy = "" if passed else "Bring it nearer, and check its battery."
    return Link("headset to computer", passed, f"{result} and lost {received.lost}.", remedy)


def _receiver_link(name: str, test: ReceiverTest) -> Link:
    return Link(name, test.passed, test.result, test.remedy)


def _driven_links(source: RecorderSource, output: OscOutput) -> list[Link]:
    receiver = _receiver_link(_RECEIVER, ping_receiver(output))
    if not receiver.passed:
        return [receiver, Link(_LEDS, None)]
    try:
        return [receiver, _follow_test_signal(source, output)]
    finally:
        with suppress(MindlarkError):
            show_side(output, "dark")


def _follow_test_signal(source: RecorderSource, output: OscOutput) -> Link:
    """The low half of the square wave lights the left LED, and the high half the right."""
    sides: list[str] = []
    with restoring_settings(source) as before:
        slow = replace(before, bias=0, lead_off=0, test_signal=_SLOW_TEST_SIGNAL)
        period = capture_with(source, slow.with_all_channels(input=Input.TEST), _PERIOD_S).samples
        middle_uv = np.nanquantile(period, [0.15, 0.85]).mean()
        for _ in range(round(_TURNS * _PERIOD_S / _BLOCK_S)):
            block = capture(source, _BLOCK_S).samples
            side = "left" if np.nanmedian(block) < middle_uv else "right"
            if sides[-1:] == [side]:
                continue
            if len(sides) == _TURNS:
                return Link(_LEDS, True, f"The receiver confirmed {_TURNS} turns of the LEDs.")
            if failure := show_side(output, side):
                return _receiver_link(_LEDS, failure)
            sides.append(side)
    remedy = "Run this again. If it repeats, check the ADC's clock."
    return Link(_LEDS, False, f"The test signal made {len(sides)} of {_TURNS} turns.", remedy)
