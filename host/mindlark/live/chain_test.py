"""Tests each link from the recorder's own test signal to the receiver's reply."""

import os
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
from mindlark.sources.recorder.link import RefusedError
from mindlark.sources.recorder.source import RecorderSource
from mindlark.sources.recorder.wifi.source import wifi_connector
from mindlark.sources.recorder.wifi.transport import WifiTransport
from mindlark.wire.native import Result
from mindlark.wire.settings import Input

_ADC = "ADC to recorder"
_DIRECT = "recorder to computer"
_WIRES = "recorder to bridge"
_BRIDGE = "bridge to computer"
_HEADSET = "headset to computer"
_RECEIVER = "computer to receiver"
_LEDS = "test signal to LEDs"
_SLOW_TEST_SIGNAL = 0  # 0.98 Hz, so that the LEDs take turns and do not flicker
_PERIOD_S = 1.024
_TURNS = 6
_BLOCK_S = 0.04


@dataclass(frozen=True)
class Link:
    """`passed` is None if another failure kept it from being judged."""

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
    if source is not None and os.path.isfile(source):
        raise MindlarkError(f"{source} is a file, with no links to test.", "Name a board, or sim.")
    recorder, links, receiver = None, [], None
    try:
        with open_source(source) as opened:
            if isinstance(opened, RecorderSource):
                recorder = self_test(opened)
                links = [_adc_link(recorder), *_working_links(opened, recorder)]
                if recorder.passed:
                    receiver = _driven_links(opened, output)
            else:
                links = [_headset_link(opened)]
    except MindlarkError as error:
        broken = _broken_links(source or "serial:", error)
        links = [links[0], *broken[1:]] if recorder and broken[0].passed is None else broken
    if receiver is None:
        receiver = [_receiver_link(_RECEIVER, blink_receiver(output))]
        receiver += [Link(_LEDS, None)] if links[0].name == _ADC else []
    return ChainTest((*links, *receiver), recorder)


def _adc_link(tested: SelfTest) -> Link:
    *of_adc, losses = tested.measurements
    if not (wrong := [measurement for measurement in of_adc if not measurement.passed]):
        return Link(_ADC, True, f"All {len(of_adc)} measurements are within their limits.")
    if not losses.passed:
        return Link(_ADC, None, "It cannot be judged while samples are lost.")
    names = ", ".join(measurement.name for measurement in wrong)
    return Link(_ADC, False, f"Out of limits: {names}.", wrong[0].remedy)


def _working_links(source: RecorderSource, tested: SelfTest) -> list[Link]:
    """Over Wi-Fi, a loss is the network's only if datagrams went missing."""
    losses, transport = tested.measurements[-1], source.link.transport
    names, lossy, remedy = [_DIRECT], _DIRECT, losses.remedy
    if isinstance(transport, WifiTransport):
        names = [_WIRES, _BRIDGE]
        if transport.batches_lost:
            lossy, remedy = _BRIDGE, "Move the recorder nearer the router."
        else:
            lossy, remedy = _WIRES, "Check the bridge's TX, RX and ground wires, and its supply."
    return [
        Link(name, False, f"It lost {losses.values[0]:g} samples.", remedy)
        if name == lossy and not losses.passed
        else Link(name, True, "It lost no samples.")
        for name in names
    ]


def _broken_links(source: str, error: MindlarkError) -> list[Link]:
    def failed(name: str, why: MindlarkError = error) -> Link:
        return Link(name, False, why.cause, why.remedy)

    scheme, _, address = source.partition(":")
    if scheme not in ("serial", "wifi", "ble"):
        return [failed(_HEADSET)]
    names = [_WIRES, _BRIDGE] if scheme == "wifi" else [_DIRECT]
    answering = [Link(name, True, "It answers.") for name in names]
    if isinstance(error, RefusedError) and error.result in (Result.NO_ADC, Result.READ_BACK_FAILED):
        return [failed(_ADC), *answering]
    if scheme == "wifi":
        try:  # from here, a dead bridge and a silent recorder look alike
            wifi_connector(address)().close()
        except MindlarkError as no_bridge:
            return [Link(_ADC, None), Link(_WIRES, None), failed(_BRIDGE, no_bridge)]
    return [Link(_ADC, None), failed(names[0]), *answering[1:]]


def _headset_link(source: Source) -> Link:
    received = capture(source, 1.0)
    passed, result = not received.lost, f"{source.name} sent {len(received.samples)} samples"
    remedy = "" if passed else "Bring it nearer, and check its battery."
    return Link(_HEADSET, passed, f"{result} and lost {received.lost}.", remedy)


def _receiver_link(name: str, test: ReceiverTest) -> Link:
    return Link(name, test.passed, test.result, test.remedy)


def _driven_links(source: RecorderSource, output: OscOutput) -> list[Link]:
    receiver = _receiver_link(_RECEIVER, ping_receiver(output))
    if not receiver.passed:
        return [receiver, Link(_LEDS, None)]
    try:
        return [receiver, _follow_test_signal(source, output)]
    finally:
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
