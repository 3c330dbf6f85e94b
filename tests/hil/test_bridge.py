"""The bridge's program alone: the test is the recorder, at the far end of a terminal."""

import os
import random
import select
import socket
import struct
from contextlib import closing

import pytest
from pythonosc.osc_bundle import OscBundle
from pythonosc.osc_message import OscMessage

from mindlark import MindlarkError
from mindlark.sources.recorder.wifi.transport import WifiTransport
from mindlark.virtual.bridge import VirtualBridge
from mindlark.virtual.receiver import HOST, Leds, Targets, VirtualReceiver
from mindlark.wire import wifi
from mindlark.wire.native import Command, FrameType, pack_command, pack_frame
from tests.hil.lossy_relay import LossyRelay

pytestmark = pytest.mark.timeout(60)
BYE = pack_command(Command.BYE, 0)


@pytest.fixture
def udp():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as opened:
        opened.bind(("127.0.0.1", 0))
        opened.settimeout(20)
        yield opened


@pytest.fixture
def uart(terminal):
    return terminal[0]


@pytest.fixture
def bridge(request, terminal, udp):
    interpreter = getattr(request, "param", None)
    with VirtualBridge(terminal[1], udp.getsockname(), interpreter=interpreter) as bridge:
        yield bridge


def join(bridge, port=None):
    return closing(WifiTransport("127.0.0.1", port or bridge.port, bridge.key))


def decision(level, flags=0, counter=0):
    return pack_frame(FrameType.DECISION, struct.pack("<IHB", counter, level, flags))


def written_until(uart, ending):
    heard = b""
    while not heard.endswith(ending):
        heard += os.read(uart, 1)
    return heard


@pytest.mark.parametrize("bridge", [None, "CPython"], indirect=True)
def test_intact_decisions_become_osc_with_no_host(bridge, uart, udp):
    damaged = bytearray(decision(0x1234))
    damaged[-2] ^= 0x10
    sample = pack_frame(FrameType.SAMPLE, bytes(29))
    frames = [decision(0), damaged, decision(65535, counter=2**32 - 1), decision(9, flags=1)]
    os.write(uart, sample.join([b"", *frames, decision(13107)]))
    messages = [OscMessage(udp.recv(99)) for _ in range(4)]
    assert {message.address for message in messages} == {"/data"}
    assert [message.params[0] for message in messages] == pytest.approx([0, 1, 0.5, 0.2])


def test_a_switch_s_command_takes_the_place_of_the_probability(bridge, uart, udp):
    os.write(uart, b"".join(decision(60000, flags=flags) for flags in (2, 2 | 4, 2 | 8, 2 | 1)))
    assert [OscMessage(udp.recv(99)).params[0] for _ in range(4)] == [0.5, 0, 1, 0.5]


@pytest.mark.parametrize("bridge", [None, "CPython"], indirect=True)
def test_an_ssvep_decision_is_one_bundle_of_the_level_and_the_light(bridge, uart, udp):
    cases = {0: (0.5, 0), 1: (0.5, 0), 4: (0, 1), 8: (1, 2), 16: (0.5, 3), 32: (0.5, 4)}
    for flags, (level, light) in cases.items():
        os.write(uart, decision(60000, flags=64 | 2 | flags))
        sent = [(message.address, message.params) for message in OscBundle(udp.recv(99))]
        assert sent == [("/data", [level]), ("/mindlark/light", [light])]


def test_only_an_ssvep_decision_starts_the_receiver_s_targets(terminal, uart):
    with (
        VirtualReceiver(frequencies="left=13,right=17") as receiver,
        VirtualBridge(terminal[1], (HOST, receiver.port)),
    ):
        os.write(uart, decision(0, flags=2 | 4) + decision(0, flags=64 | 2 | 8))
        events = (event for event in receiver.events(timeout_s=20) if event != Leds(False, False))
        expected = [Leds(True, False), Leds(False, True), Targets(flickering=True)]
        assert [next(events) for _ in expected] == expected


def test_a_stream_that_no_host_watches_is_stopped(bridge, uart):
    os.write(uart, pack_frame(FrameType.STATUS, bytes(10)))
    assert written_until(uart, BYE) == BYE


def test_a_wrong_key_gets_nothing(bridge, uart, monkeypatch):
    monkeypatch.setattr("mindlark.sources.recorder.wifi.transport._JOIN_S", 1.0)
    with LossyRelay(bridge.port) as relay, pytest.raises(MindlarkError, match="pairing key"):
        WifiTransport("127.0.0.1", relay.port, bytes(32))
    assert relay.from_host
    assert not relay.from_bridge
    assert not select.select([uart], [], [], 0)[0]


def test_a_challenge_is_no_use_without_the_key(bridge, udp):
    udp.connect(("127.0.0.1", bridge.port))
    greeting = wifi.pack_greeting(bridge.key, b"n" * 16)
    udp.send(greeting)
    offer = wifi.unpack_challenge(bridge.key, udp.recv(99))
    udp.send(wifi.Session(bytes(32), offer).pack_join())
    udp.send(greeting)
    assert wifi.unpack_challenge(bridge.key, udp.recv(99)).holder == bytes(16)


def test_repeated_and_altered_commands_are_not_carried_out(bridge, uart, udp):
    def repeat(datagrams):
        for datagram in datagrams:
            udp.sendto(datagram, ("127.0.0.1", bridge.port))

    with LossyRelay(bridge.port) as relay:
        with join(bridge, relay.port) as host:
            host.write(b"first")
            assert written_until(uart, b"first") == b"first"
            command = relay.from_host[-1]
            repeat([command, command[:1] + b"\x77" + command[2:]])
            host.write(b"second")
            assert written_until(uart, b"second") == b"second"
        written_until(uart, BYE)
        repeat(list(relay.from_host))  # the whole session again
    with join(bridge) as host:
        repeat([command])
        host.write(b"third")
        assert written_until(uart, b"third") == b"third"


def test_every_byte_of_a_tag_is_checked(bridge, udp):
    udp.connect(("127.0.0.1", bridge.port))
    for at in range(-wifi.TAG_BYTES, 0):
        altered = bytearray(wifi.pack_greeting(bridge.key, b"a" * 16))
        altered[at] ^= 1
        udp.send(altered)
    udp.send(wifi.pack_greeting(bridge.key, b"n" * 16))
    assert wifi.unpack_challenge(bridge.key, udp.recv(99)).nonce == b"n" * 16


def test_junk_on_either_side_never_stops_it(bridge, uart, udp):
    rng = random.Random(0)
    with join(bridge) as host:
        for _ in range(60):
            for kind in (b"", b"H", b"J", b"A", b"W", b"Q"):
                junk = kind + rng.randbytes(rng.choice([0, 3, 16, 20, 32, 175, 1400]))
                udp.sendto(junk, ("127.0.0.1", bridge.port))
            sent = bytes(rng.choices([0, 1, 2, 5, 13, 255], k=300)) + b"end"
            os.write(uart, sent)
            heard = b""
            while not heard.endswith(b"end"):
                heard += host.read()
            assert heard == sent
    os.write(uart, b"\0" + decision(65535))
    assert OscMessage(udp.recv(99)).params == [1]
