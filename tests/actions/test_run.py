"""A real recording of lights through `mindlark run`, to real targets, and each way to end."""

import signal
import socket
import subprocess
import sys
import time
from itertools import pairwise

import pytest
from pythonosc.osc_message import OscMessage

import mindlark
from mindlark.actions.targets.mqtt import status_topic
from mindlark.core.cropping import crop
from mindlark.virtual.recorder.launcher import VirtualRecorder
from tests.actions.peers import HOST, Heard, eventually
from tests.actions.steps import LIGHTS, actions_file, fired, mindlark_run
from tests.background import repeating

NAMES = ("left", "right", "up")
DECODER = ("ssvep", "--frequencies", LIGHTS)


@pytest.fixture(scope="module")
def looks(data_dir, tmp_path_factory):
    """From just before the first look. One begins every 9 s."""
    whole = mindlark.read_recording(data_dir / "ssvep/leds/person12/run1.edf")
    start_s = int(next(cue.time_s for cue in whole.markers if cue.label != "rest")) - 2
    path = tmp_path_factory.mktemp("looks") / "looks.xdf"
    mindlark.write_recording(crop(whole, start_s, start_s + 100), path)
    return path


@pytest.fixture
def osc():
    """The commands that an OSC target hears, with its `address`."""
    heard = Heard()

    def listen():
        try:
            message = OscMessage(listener.recv(200))
        except TimeoutError:
            return
        if message.address == "/mindlark/command":
            heard.append(message.params[0])

    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind((HOST, 0))
        listener.settimeout(0.05)
        heard.address = f"{HOST}:{listener.getsockname()[1]}"
        with repeating(listen):
            yield heard


def for_each_light(**action):
    return [{"on": name} | action for name in NAMES]


def wait_until_held(run):
    eventually(lambda: run.lines and run.lines[-1]["command"])


def is_let_go(arduino):
    states = [line.split()[1] for line in arduino]
    return states and states == ["ON", "OFF"] * (len(states) // 2)


def test_a_real_recording_works_every_target(tmp_path, looks, broker, display, keys, web, arduino):
    lamp = broker.listen("desk/lamp")
    path = actions_file(
        tmp_path,
        {"on": "left", "mode": "toggle", "mqtt": f"{broker.url}/desk/lamp"},
        {"on": "right", "key": "space"},
        {"on": "up", "mode": "hold", "serial": arduino.port},
        {"on": "up", "after_s": 1.0, "url": f"{web.url}/{{on}}"},
        {"on": "left", "program": ["sh", "-c", 'echo "$0" >> log', "{on}"]},
    )
    flags = ("--source", looks, "--speed", 20, "--actions", path)
    with mindlark_run(*DECODER, *flags, DISPLAY=display) as run:
        assert "does not answer" not in run.finish()
    cues = [cue.label for cue in mindlark.read_recording(looks).markers if cue.time_s < 95]
    lefts, rights, ups = (len(fired(run.lines, kind)) for kind in ("mqtt", "key", "url"))
    assert [cues.count(label) for label in ("13", "17", "21")] == [3, 3, 3]
    assert min(lefts, rights, ups) == 3 and lefts + rights + ups <= 10  # a real person's looks
    assert [text for _, text in lamp.wait_for(lefts)] == (["ON", "OFF"] * lefts)[:lefts]
    assert keys.wait_for(2 * rights) == [("space", "down"), ("space", "up")] * rights
    assert [request[1] for request in web.heard] == ["/up"] * ups
    assert (tmp_path / "log").read_text() == "left\n" * lefts
    held = [" ".join(one) for one in fired(run.lines, "serial")]
    assert arduino.wait_for(len(held)) == held and is_let_go(arduino) and len(held) >= 2 * ups


def test_any_speed_and_the_api_fire_the_same(cli, tmp_path, looks, arduino):
    actions = for_each_light(mode="toggle", serial=arduino.port)
    path = actions_file(tmp_path, *actions, {"on": "up", "double": True, "serial": arduino.port})
    flags = (*DECODER, "--source", looks, "--actions", path, "--json", "--speed")
    paced, unpaced = (
        [(line["time_s"], line["actions"]) for line in cli("run", *flags, speed).lines]
        for speed in (100, "max")
    )
    recording = mindlark.read_recording(looks)
    model = mindlark.ssvep_model(LIGHTS, recording.eeg.info.channels)
    with mindlark.Actions(path) as output:
        decisions = mindlark.decode(model, recording, outputs=[output])
        in_python = [(round(one.time_s, 6), output.fired) for one in decisions]
    assert paced == unpaced and unpaced[: len(in_python)] == in_python
    assert sum(bool(some) for _, some in paced) >= 9


def test_the_broker_is_restarted_in_the_middle_of_a_run(tmp_path, looks, broker):
    heard = broker.listen("lights/#")
    path = actions_file(
        tmp_path, *({"on": on, "mqtt": f"{broker.url}/lights/{on}"} for on in NAMES)
    )
    with mindlark_run(*DECODER, "--source", looks, "--speed", 4, "--actions", path) as run:
        heard.wait_for(1)
        broker.stop()
        assert any("does not answer" in line for line in iter(run.stderr.readline, ""))
        before = len(fired(run.lines))
        eventually(lambda: len(fired(run.lines)) >= before + 3)
        missed = len(fired(run.lines)) - before - 1  # the last may be sent just in time
        broker.start()
        assert "works again" in run.stderr.readline()
        heard.wait_for(len(heard) + 2)
        run.terminate()
        assert run.finish() == ""
    everything = [(f"lights/{on}", state) for on, state in fired(run.lines)]
    eventually(lambda: heard[-2:] == everything[-2:])
    assert len(heard) <= len(everything) - missed


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_to_end_leaves_nothing_held(tmp_path, looks, display, keys, arduino, osc, ending):
    held = for_each_light(mode="hold", serial=arduino.port)
    path = actions_file(tmp_path, *held, *for_each_light(mode="on", key="shift+a"))
    flags = ("--source", looks, "--actions", path, "--osc", osc.address)
    with mindlark_run(*DECODER, *flags, DISPLAY=display) as run:
        wait_until_held(run)
        run.send_signal(ending)
        assert "Traceback" not in run.finish()
    last = run.lines[-1]
    assert (last["signal"], last["command"]) == ("ended", None)
    assert fired([last], "key")[0][1] == "OFF"
    assert keys.wait_for(4)[-2:] == [("A", "up"), ("Shift_L", "up")]
    eventually(lambda: is_let_go(arduino) and osc[-1] == "none")


def test_the_wills_let_go_for_a_process_that_is_killed(tmp_path, looks, broker):
    heard, status = broker.listen("robot"), broker.listen(status_topic())
    path = actions_file(tmp_path, *for_each_light(mode="hold", mqtt=f"{broker.url}/robot"))
    with mindlark_run(*DECODER, "--source", looks, "--actions", path) as run:
        heard.wait_for(1)
        run.kill()
        assert [text for _, text in heard.wait_for(2)[:2]] == ["ON", "OFF"]
        assert [text for _, text in status.wait_for(2)] == ["online", "offline"]


def test_a_duration_that_ends_in_a_look_lets_go(cli, tmp_path, looks, arduino, osc):
    path = actions_file(tmp_path, *for_each_light(mode="hold", serial=arduino.port))
    flags = ("--source", looks, "--speed", "max", "--duration", 7, "--osc", osc.address)
    *_, held, last = cli("run", *DECODER, *flags, "--actions", path, "--json").lines
    assert (last["signal"], fired([last])) == ("ended", [(held["command"], "OFF")])
    eventually(lambda: is_let_go(arduino) and osc[-2:] == [held["command"], "none"])
    assert f"{held['command']} OFF" in cli("run", *DECODER, *flags, "--actions", path).stdout


def test_an_unplugged_board_lets_go_and_no_lines_fill_the_gap(tmp_path, looks, arduino, osc):
    path = actions_file(tmp_path, *for_each_light(mode="hold", serial=arduino.port))
    with (
        VirtualRecorder(mindlark.read_recording(looks)) as board,
        mindlark_run(
            *DECODER,
            *("--source", f"serial:{board.port}", "--wait"),
            *("--actions", path, "--osc", osc.address),
        ) as run,
    ):
        wait_until_held(run)
        board.unplug()
        eventually(lambda: run.lines[-1].get("signal") == "lost")
        eventually(lambda: is_let_go(arduino) and osc[-1] == "none")
        time.sleep(5)
        away = len(run.lines)
        assert run.lines[-1]["signal"] == "lost" and fired(run.lines)[-1][1] == "OFF"
        board.plug_in()
        back = run.lines.wait_for(away + 10)[away : away + 10]
    assert back[0]["time_s"] - run.lines[away - 1]["time_s"] > 4 and fired(back) == []


@pytest.mark.parametrize(("stop", "pause_s"), [(signal.SIGSTOP, 30), (signal.SIGTSTP, 8)])
def test_the_looks_of_a_pause_fire_nothing(tmp_path, looks, arduino, web, osc, stop, pause_s):
    held = for_each_light(mode="hold", serial=arduino.port)
    path = actions_file(tmp_path, *held, *for_each_light(url=web.url))
    with mindlark_run(*DECODER, "--source", looks, "--actions", path, "--osc", osc.address) as run:
        wait_until_held(run)
        run.send_signal(stop)
        if stop == signal.SIGTSTP:  # which, unlike the other, a program is told of
            eventually(lambda: is_let_go(arduino) and osc[-1] == "none")
        time.sleep(pause_s)
        paused_s, before = run.lines[-1]["time_s"], len(run.lines)
        run.send_signal(signal.SIGCONT)
        eventually(lambda: run.lines[-1]["time_s"] > paused_s + pause_s + 1)
        run.terminate()
        run.finish()
    old = [line for line in run.lines[before:] if line["time_s"] < paused_s + pause_s - 1]
    assert len(old) <= 3 and "ON" not in dict.fromkeys(state for _, state in fired(old))
    assert any(line.get("signal") in ("stale", "lost") for line in run.lines)
    assert len(web.heard) <= len(fired(run.lines, "url")) <= 2  # the one before, and one after
    eventually(lambda: is_let_go(arduino) and osc[-1] == "none")
    assert sum(a == "none" != b for a, b in pairwise(osc)) <= 2


def test_a_caller_that_is_stuck_or_never_closes_holds_nothing(tmp_path, looks, arduino):
    path = actions_file(tmp_path, *for_each_light(mode="hold", serial=arduino.port))
    script = (
        "import sys, mindlark as m\n"
        f"decisions = m.decode(m.ssvep_model({LIGHTS!r}), m.read_recording({str(looks)!r}),\n"
        f"    outputs=[m.Actions({str(path)!r})])\n"
        "next(one for one in decisions if one.command)\n"
        "input()\n"
        "next(decisions)\n"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE) as caller:
        eventually(lambda: is_let_go(arduino))
        caller.communicate(b"\n")
    assert caller.returncode == 0 and len(arduino.wait_for(4)) == 4 and is_let_go(arduino)


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_a_full_disk_is_a_plain_error(flags):
    command = [
        sys.executable,
        "-m",
        "mindlark",
        "run",
        "ssvep",
        "--source",
        "sim",
        "--speed",
        "max",
    ]
    with open("/dev/full", "w") as full:
        done = subprocess.run([*command, *flags], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 2
    assert done.stderr.startswith("Error: Cannot write to standard output: No space left")


def test_it_waits_for_a_board_that_is_plugged_in_later():
    with VirtualRecorder() as board:
        board.unplug()
        with mindlark_run("ssvep", "--source", f"serial:{board.port}", "--wait") as run:
            assert "Waiting for it" in run.stderr.readline()
            board.plug_in()
            assert "probabilities" in run.lines.wait_for(1)[0]
