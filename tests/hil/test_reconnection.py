"""A returning board is picked up once it is ready. Every time here is on the board's clock."""

import pytest

from mindlark import open_source
from mindlark.sources.cyton.source import CytonSource
from mindlark.sources.recorder import link
from mindlark.sources.recorder.link import RecorderLink
from mindlark.sources.recorder.source import RecorderSource
from mindlark.virtual.recorder.launcher import VirtualRecorder
from tests.hil.outages import clocked_world, first_sample_after_s, power_up_s

pytestmark = pytest.mark.timeout(120)
ROUND_S = 1.0  # one HELLO at each baud rate
STARTING_S = 0.5  # settings, start and the first conversion, with room for a busy PC


@pytest.mark.parametrize(
    ("outage", "away_s", "bootloader"),
    [
        ("cable", 1, False),  # the banner begins before the port is open
        ("power", 0, True),  # a reset
        ("power", 1, True),
        ("power", 2.5, False),  # back while the host is at another baud rate
        ("power", 2.5, True),
        ("power", 4.3, True),  # and just before its long silence
        ("power", 13.3, True),
        ("power", 75, True),
    ],
)
def test_a_restarting_board_is_not_kept_waiting(outage, away_s, bootloader):
    with clocked_world(bootloader=bootloader) as world:
        after_s = first_sample_after_s(world, outage, away_s)
    assert after_s < power_up_s(bootloader=bootloader) + STARTING_S


def test_a_mega_that_is_starting_is_not_reset_by_opening_its_port_again():
    with clocked_world(bootloader=True) as world:
        first_sample_after_s(world, "power", 0, rate_hz=1000)
    assert world.openings == 1


@pytest.mark.parametrize("away_s", [3, 9])
def test_a_board_that_ran_on_at_a_higher_baud_rate_is_found_in_one_round(away_s):
    with clocked_world() as world:
        assert first_sample_after_s(world, "wire", away_s, rate_hz=2000) < ROUND_S + STARTING_S


def test_a_radio_carries_no_banner_so_the_host_keeps_asking():
    with clocked_world(radio=True) as world:
        after_s = first_sample_after_s(world, "power", 3)
    assert after_s < power_up_s(bootloader=False) + 0.25 + STARTING_S


def test_a_bootloader_that_will_not_leave_when_told_is_outlasted(monkeypatch):
    monkeypatch.setattr(link, "_LEAVE_BOOTLOADER", b"\0")
    with clocked_world(bootloader=True) as world, RecorderLink(world.connect()) as greeted:
        assert not greeted.hello().streaming
        assert world.now_s > 7 + power_up_s(bootloader=False)


def test_a_cyton_source_gets_a_mega_out_of_its_bootloader():
    with clocked_world(bootloader=True) as world, CytonSource(world.connect) as source:
        assert next(iter(source)).first_index == 0


def test_a_cyton_port_behind_the_bootloader_streams_in_real_time_too():
    with VirtualRecorder(bootloader=True) as board, open_source(f"cyton:{board.port}") as source:
        assert next(iter(source)).first_index == 0


def test_a_paused_host_is_named_and_the_oscillator_is_not():
    with clocked_world() as world:
        pauses_s, pass_time = [12], world.pass_time

        def pausing(seconds):
            pass_time(pauses_s.pop() if pauses_s and world.now_s > 4 else seconds)

        world.pass_time = pausing
        with RecorderSource(world.connect) as source:
            next(one for one in source if one.time_s > 22)
    (note,) = source.take_notes()
    assert "paused for 12 s" in note
    assert source.measured_rate_hz == pytest.approx(250, rel=0.005)
