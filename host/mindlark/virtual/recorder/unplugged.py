"""The kit with no computer in it: recorder, bridge and receiver, each running its own firmware."""

import socket
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from pythonosc.osc_packet import OscPacket

from mindlark.core import Recording
from mindlark.decoding.decision import Decision, abstain, decide
from mindlark.decoding.model import Model
from mindlark.decoding.recorder_forms import board_model
from mindlark.decoding.switch import has_switch
from mindlark.dsp.hops import HOPS_PER_S
from mindlark.dsp.recorder_signal import HOP_SAMPLES, RATE_HZ
from mindlark.outputs.leds import led_classes
from mindlark.tasks.descriptions import describe_task
from mindlark.virtual.bridge import VirtualBridge
from mindlark.virtual.micropython import LOOPBACK
from mindlark.virtual.receiver import Leds, VirtualReceiver
from mindlark.virtual.recorder.launcher import VirtualRecorder

_STEP_S = 0.5
_PATIENCE_S = 30.0


@contextmanager
def unplugged_kit(
    model: Model, eeprom: Path, play: Recording, wiring: Sequence[str], receiver: VirtualReceiver
) -> Iterator[Iterator[tuple[Decision, Leds]]]:
    """Power on a recorder whose `eeprom` holds `model`. Gives each decision and the LEDs after it.

    `model` only names the classes and says when the first decision is due. The bridge's datagrams
    are handed to the receiver unchanged and one by one, and the recorder waits for both, so the
    result does not depend on how busy the computer is.
    """
    with (
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as air,
        VirtualRecorder(play, wiring, eeprom=eeprom, held=True) as board,
    ):
        air.bind((LOOPBACK, 0))
        air.settimeout(_PATIENCE_S)
        board.unplug()

        def states(bridge: VirtualBridge) -> Iterator[tuple[Decision, Leds]]:
            hop = round(board_model(model).window_s * HOPS_PER_S)
            while True:
                board.advance(_STEP_S)
                hops_done = board.stats().conversions // HOP_SAMPLES
                if not hops_done:
                    raise bridge.board.failure("has a recorder that does not decode")
                while hop < hops_done:  # the newest hop's decision may still be under way
                    try:
                        datagram = air.recv(256)
                    except TimeoutError:
                        raise bridge.board.failure("sent no decision") from None
                    air.sendto(datagram, (LOOPBACK, receiver.port))
                    time_s = hop * HOP_SAMPLES / RATE_HZ
                    yield _read_decision(datagram, time_s, model), receiver.settle()
                    hop += 1

        with VirtualBridge(board.wifi_port, air.getsockname()) as bridge:
            yield states(bridge)


def _read_decision(datagram: bytes, time_s: float, model: Model) -> Decision:
    """With a switch, the bridge sends the command and no more."""
    sent = {one.message.address: one.message.params[0] for one in OscPacket(datagram).messages}
    second, classes = sent["/data"], model.classes
    if (light := sent.get("/mindlark/light")) is not None:
        shares = np.eye(len(classes))[light - 1] if light else np.ones(len(classes)) / len(classes)
        decision = decide(time_s, classes, shares)
        return replace(decision, command=decision.label if light else None, watches_lights=True)
    if describe_task(model.task).has_lights:
        return abstain(time_s, classes, "the recorder abstained")
    classes = tuple(classes[at] for at in led_classes(classes))  # as they are stored
    if has_switch(model):
        decision = decide(time_s, classes, np.array([1 - second, second])[: len(classes)])
        return replace(decision, command=None if second == 0.5 else decision.label)
    if second == 0.5:
        return abstain(time_s, classes, "the recorder abstained")
    return decide(time_s, classes, np.array([1 - second, second]))
