"""Each kind of target against the real thing, working and failing."""

import json
import os
import signal
import ssl
import struct
import subprocess
import sys
import threading
import types
from base64 import b64encode

import pytest
import trustme

from mindlark import MindlarkError, try_action
from mindlark.actions.targets import keyboards
from mindlark.actions.targets.mqtt import status_topic
from mindlark.traces.tap import tracing
from tests.actions import peers
from tests.actions.peers import paths
from tests.actions.steps import Driven, actions_file

AWKWARD = "a b/../#?&=\"'$(x);{state}é"
SECRET = "s3cr/et &é"


@pytest.fixture(autouse=True)
def _a_hold_outlasts_a_waiting_test(monkeypatch):
    monkeypatch.setattr("mindlark.actions.output._STALLED_S", 1e9)
    monkeypatch.setattr("mindlark.actions.output._TRIED_FOR_S", 0.01)
    monkeypatch.setenv("MINDLARK_SECRET", SECRET)


@pytest.fixture(scope="module")
def authority():
    return trustme.CA()


def tried(folder, **action):
    return try_action(actions_file(folder, {"on": "left"} | action), 1)


@pytest.mark.parametrize(
    ("mode", "states"),
    [("press", "ON"), ("hold", "ON OFF"), ("toggle", "ON OFF"), ("on", "ON"), ("off", "OFF")],
)
def test_each_mode_can_be_tried(cli, tmp_path, arduino, mode, states):
    path = actions_file(tmp_path, {"on": AWKWARD, "mode": mode, "serial": arduino.port})
    assert cli("actions", path, "--try", 1, "--json").json["states"] == states.split()
    assert arduino.wait_for(len(states.split())) == [f"{AWKWARD} {one}" for one in states.split()]


def test_a_port_that_comes_back_gets_the_release_and_no_old_press(tmp_path):
    port = tmp_path / "tty"
    press = {"on": "horn", "serial": str(port)}
    with Driven(tmp_path, press, press | {"on": "go", "mode": "hold"}) as actions:
        assert "does not exist" in actions.told(1)[0]
        with peers.serial_device(port) as heard:
            assert "works again" in actions.told(2)[1]
            actions.command("go")
            assert heard.wait_for(1) == ["go ON"]
        actions.told(3)
        assert len(actions.look("horn") + actions.look("go") + actions.look("horn")) == 5
        peers.eventually(lambda: [one.dropped for one in actions._couriers.values()] == [3])
        with peers.serial_device(port) as heard:
            assert heard.wait_for(1) == ["go OFF"]
            actions.look("horn")
            assert heard.wait_for(2) == ["go OFF", "horn ON"]
            assert len(actions.told(4)) == 4


def test_a_name_stays_text_in_a_url_and_in_its_body(tmp_path, web):
    tried(tmp_path, on=AWKWARD, url=f"{web.url}/é {{on}}?to={{state}}")
    ((method, path, authorization, body),) = web.heard
    assert (method, authorization) == ("POST", None)
    assert path == "/%C3%A9%20a%20b%2F..%2F%23%3F%26%3D%22%27%24%28x%29%3B%7Bstate%7D%C3%A9?to=ON"
    assert json.loads(body) == {"on": AWKWARD, "name": AWKWARD, "state": "ON"}


@pytest.mark.parametrize(
    ("url", "path", "authorization"),
    [
        ("http://HOST/a", "/a", f"Bearer {SECRET}".encode().decode("latin-1")),
        ("http://me@HOST", "/", f"Basic {b64encode(f'me:{SECRET}'.encode()).decode()}"),
        ("http://HOST/hook/{secret}", "/hook/s3cr%2Fet%20%26%C3%A9", None),
    ],
)
def test_a_secret_reaches_the_server_and_nothing_else(tmp_path, web, url, path, authorization):
    web.status, url = 401, url.replace("HOST", web.url.removeprefix("http://"))
    with tracing(tmp_path / "trace") as trace, pytest.raises(MindlarkError, match="401") as raised:
        tried(tmp_path, url=url, method="get", secret_env="MINDLARK_SECRET")
    assert web.heard == [("GET", path, authorization, "")]
    assert "s3cr" not in str(raised.value) and trace.events == 0


def test_https_needs_a_certificate_that_is_trusted(tmp_path, authority):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(peers.HOST).configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with peers.web_server(tls) as web:
        with pytest.raises(MindlarkError, match=r"not trusted.*ca_file"):
            tried(tmp_path, url=web.url)
        assert web.heard == []
        assert tried(tmp_path, url=web.url, ca_file="ca.pem") == ["ON"] and len(web.heard) == 1


@pytest.mark.parametrize("target", [{"url": "http://lamp.invalid"}, {"mqtt": "mqtt://b.invalid/a"}])
def test_a_host_that_is_not_found(tmp_path, monkeypatch, target):
    def refuse(*_, **__):
        raise OSError(-2, "Name or service not known")

    monkeypatch.setattr("socket.getaddrinfo", refuse)
    with pytest.raises(MindlarkError, match=r"invalid does not answer \(Name or service"):
        tried(tmp_path, **target)


def test_a_hung_server_holds_up_no_other_target_and_gets_no_old_presses(tmp_path, web, arduino):
    web.answers.clear()
    both = ({"on": "go", "url": web.url}, {"on": "go", "serial": arduino.port})
    with Driven(tmp_path, *both) as actions:
        for _ in range(5):
            actions.look("go")
        assert arduino.wait_for(5) == ["go ON"] * 5
        assert "timed out" in actions.told(1)[0]
    assert 1 <= len(web.heard) <= 2 and actions.take_notes() == []


def test_a_slow_server_gets_no_queue_of_repeats_and_its_paths_in_order(tmp_path, web):
    web.answers.clear()
    ways = [
        {"on": on, "mode": "hold", "repeat_s": 0.1, "url": f"{web.url}/{on}/{{state}}"}
        for on in ("forward", "back")
    ]
    with Driven(tmp_path, *ways) as actions:
        actions.command("forward")
        web.heard.wait_for(1)
        actions.command("forward", 2)
        actions.command("back")
        actions.let_go()
        web.answers.set()
        actions.flush()
        assert paths(web) == ["/forward/ON", "/forward/OFF", "/back/ON", "/back/OFF"]


def test_a_release_that_a_busy_server_refuses_is_sent_again(tmp_path, web):
    with Driven(tmp_path, {"on": "go", "mode": "hold", "url": f"{web.url}/{{state}}"}) as actions:
        web.status = 503
        actions.look("go")
        assert "503" in actions.told(1)[0]
        web.heard.wait_for(3)
        web.status = 200
        assert "works again" in actions.told(2)[1]
    assert paths(web)[0] == "/ON" and set(paths(web)[1:]) == {"/OFF"}


def test_ctrl_c_during_the_release_does_not_cut_it_short(tmp_path, web):
    web.answers.clear()
    actions = Driven(tmp_path, {"on": "go", "mode": "hold", "url": f"{web.url}/{{state}}"})
    actions.command("go")
    (courier,) = actions._couriers.values()
    ended = courier._has_ended = threading.Event()

    def interrupted(_):
        del ended.wait
        web.answers.set()
        raise KeyboardInterrupt

    ended.wait = interrupted
    actions.close()
    assert paths(web) == ["/ON", "/OFF"]


def test_a_program_s_off_waits_for_its_on_and_a_late_failure_is_told(tmp_path, monkeypatch):
    monkeypatch.setattr("mindlark.actions.targets.program._TURN_S", 0.0)
    script = "[ $0 = ON ] && sleep 0.2; echo $0 >> log"
    tried(tmp_path, mode="hold", program=["sh", "-c", script, "{state}"])
    assert (tmp_path / "log").read_text().split() == ["ON", "OFF"]
    with pytest.raises(MindlarkError, match="exit code 3"):
        tried(tmp_path, program=["sh", "-c", "sleep 0.2; exit 3"])


@pytest.mark.parametrize(
    "target", [{"program": ["python lamp.py"]}, {"url": "https://127.0.0.1", "ca_file": "~no1/a"}]
)
def test_checking_a_file_finds_what_this_computer_lacks(cli, tmp_path, target):
    assert ", line " in cli("actions", actions_file(tmp_path, {"on": "go"} | target)).error


def test_a_program_gets_a_name_as_one_argument_and_no_shell(tmp_path):
    code = (
        "import json, os, sys; told = [*sys.argv[1:], os.environ['MINDLARK_STATE']]; "
        "print(json.dumps(told), file=open('said', 'a'))"
    )
    tried(tmp_path, on=AWKWARD, program=[sys.executable, "-c", code, "{on}", "$HOME {state} {x}"])
    said = peers.eventually(
        lambda: (tmp_path / "said").exists() and (tmp_path / "said").read_text()
    )
    assert json.loads(said) == [AWKWARD, "$HOME ON {x}", "ON"]


def test_a_program_that_fails_is_reported_and_a_batch_file_refused(tmp_path):
    with Driven(tmp_path, {"on": "go", "program": ["sh", "-c", "exit 3"]}) as actions:
        actions.look("go")
        assert "exit code 3" in actions.told(1)[0]
    (tmp_path / "lamp.bat").touch(0o755)
    with pytest.raises(MindlarkError, match="through a shell"):
        tried(tmp_path, program=["./lamp.bat"])


def test_a_program_that_never_ends_is_not_started_without_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("mindlark.actions.targets.program._TURN_S", 0.0)
    waiting = [sys.executable, "-c", "import signal; signal.alarm(60); signal.pause()"]
    with Driven(tmp_path, {"on": "go", "program": waiting}) as actions:
        for _ in range(6):
            actions.look("go")
        assert "still running 4 times" in actions.told(1)[0]
    running = next(iter(actions._targets.values()))._running
    for process in running:
        process.send_signal(signal.SIGKILL)
    assert len(running) == 4


def test_home_assistant_finds_each_topic_even_if_it_starts_later(tmp_path, broker):
    lamp = {"on": "left", "mode": "toggle", "mqtt": f"{broker.url}/desk/my%20lamp"}
    bell = {"on": "right", "name": AWKWARD, "mqtt": f"{broker.url}/bell"}
    hidden = {"on": "right", "mqtt": f"{broker.url}/hidden", "discovery": False}
    status, states = broker.listen(status_topic()), broker.listen("desk/#")
    with Driven(tmp_path, lamp, bell, hidden) as actions:
        actions.look("left")
        assert states.wait_for(1) == [("desk/my lamp", "ON")]
        announced = broker.listen("homeassistant/binary_sensor/+/+/config")
        configs = {json.loads(text)["state_topic"]: text for _, text in announced.wait_for(2)}
        status.client.publish(status_topic(), "offline", retain=True)  # as an old will would
        assert [text for _, text in status.wait_for(3)] == ["online", "offline", "online"]
    assert status.wait_for(4)[-1][1] == "offline" and len(announced) == 2 and len(states) == 1
    lamp, bell = json.loads(configs["desk/my lamp"]), json.loads(configs["bell"])
    assert (bell["name"], bell["off_delay"], "off_delay" in lamp) == (AWKWARD, 1, False)
    assert lamp["availability_topic"] == status_topic() and lamp["unique_id"] != bell["unique_id"]


def test_a_broker_that_restarts_gets_the_release_and_no_old_press(tmp_path, broker):
    heard = broker.listen("robot/#")
    horn = {"on": "horn", "mqtt": f"{broker.url}/robot/horn"}
    motor = {"on": "go", "mode": "hold", "mqtt": f"{broker.url}/robot/go"}
    with Driven(tmp_path, horn, motor) as actions:
        actions.command("go")
        assert heard.wait_for(1) == [("robot/go", "ON")]
        broker.stop()
        assert "does not answer" in actions.told(1)[0]
        actions.look("horn"), actions.look("horn")
        peers.eventually(lambda: [one.dropped for one in actions._couriers.values()] == [2])
        broker.start()
        assert "works again" in actions.told(2)[1]
        actions.look("horn")
        peers.eventually(lambda: ("robot/horn", "ON") in heard)
    assert heard[-2:] == [("robot/go", "OFF"), ("robot/horn", "ON")]
    assert heard.count(("robot/horn", "ON")) == 1 and actions.take_notes() == []


@pytest.mark.peers
def test_a_broker_with_tls_and_a_password(tmp_path, authority, monkeypatch):
    authority.issue_cert(peers.HOST).private_key_and_cert_chain_pem.write_to_path(tmp_path / "pem")
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    subprocess.run(["mosquitto_passwd", "-c", "-b", tmp_path / "users", "zoë", SECRET], check=True)
    settings = f"certfile {tmp_path}/pem\nkeyfile {tmp_path}/pem\npassword_file {tmp_path}/users"

    def log_in(client):
        client.tls_set(tmp_path / "ca.pem")
        client.username_pw_set("zoë", SECRET)

    with peers.started_broker(tmp_path, settings=settings) as broker:
        heard = broker.listen("lamp", log_in)
        action = {"mqtt": f"mqtts://zoë@{peers.HOST}:{broker.port}/lamp", "ca_file": "ca.pem"}
        action["secret_env"] = "MINDLARK_SECRET"
        with pytest.raises(MindlarkError, match="not trusted"):
            tried(tmp_path, mqtt=action["mqtt"])
        with pytest.raises(MindlarkError, match="uses TLS"):
            tried(tmp_path, mqtt=f"{broker.url}/lamp")
        tried(tmp_path, **action)
        monkeypatch.setenv("MINDLARK_SECRET", "wrong")
        with pytest.raises(MindlarkError, match="refused the connection: Not authorized"):
            tried(tmp_path, **action)
        assert heard.wait_for(1) == [("lamp", "ON")]


def try_on(display, path, number=1):
    """In a process of its own: pynput keeps to the first display that it sees."""
    command = [sys.executable, "-m", "mindlark", "actions", path, "--try", str(number)]
    return subprocess.run(command, env=os.environ | {"DISPLAY": display}, capture_output=True)


def test_keys_chords_and_clicks_reach_an_x_client(tmp_path, display, keys):
    chords = {
        "Ctrl + Shift + t": ["Control_L", "Shift_L", "T"],
        "page down": ["Next"],
        "7": ["7"],
        "right_click": ["button 3"],
    }
    path, expected = actions_file(tmp_path, *({"on": "left", "key": key} for key in chords)), []
    for number, names in enumerate(chords.values(), start=1):
        assert try_on(display, path, number).returncode == 0
        expected += [(name, "down") for name in names] + [(name, "up") for name in names[::-1]]
    assert keys.wait_for(len(expected)) == expected


@pytest.mark.peers
def test_a_display_that_has_gone_is_named(tmp_path):
    path = actions_file(tmp_path, {"on": "left", "key": "space"})
    said = try_on(f"unix/{tmp_path}/gone:x", path).stderr.decode()
    assert "line 3: The X11 display" in said and "XAUTHORITY" in said


@pytest.mark.peers
def test_uinput_says_what_is_missing(tmp_path, monkeypatch):
    with pytest.raises(MindlarkError, match=r"is missing.*modprobe uinput"):
        tried(tmp_path, key="space")
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    monkeypatch.setenv("DISPLAY", "that of Xwayland")
    monkeypatch.setattr(keyboards, "UINPUT", str(tmp_path))
    monkeypatch.setattr("os.access", lambda *_: False)
    with pytest.raises(MindlarkError, match=r"no permission.*udev"):
        tried(tmp_path, key="space")


@pytest.mark.peers
def test_uinput_gets_linux_s_events_and_a_shared_modifier_stays_down(tmp_path, monkeypatch):
    """evdev writes to a plain file, since only a kernel's device takes the calls that set it up."""
    import evdev

    class Device(evdev.eventio.EventIO):
        def __init__(self, events, name, devnode):
            self.fd = os.open(devnode, os.O_RDWR)
            assert {29, 30, 57, 272} <= set(events[evdev.ecodes.EV_KEY])

        def close(self):
            os.close(self.fd)

    (node := tmp_path / "uinput").touch()
    monkeypatch.setattr(keyboards, "UINPUT", str(node))
    monkeypatch.setattr(evdev, "UInput", Device)
    held, tapped = {"on": "a", "mode": "toggle", "key": "ctrl+a"}, {"on": "b", "key": "ctrl+click"}
    with Driven(tmp_path, held, tapped) as actions:
        actions.look("a"), actions.look("b")
    events = [event[2:] for event in struct.iter_unpack("llHHi", node.read_bytes())]
    assert events[::2] == [(1, 29, 1), (1, 30, 1), (1, 272, 1), (1, 272, 0), (1, 30, 0), (1, 29, 0)]
    assert set(events[1::2]) == {(0, 0, 0)}
    with pytest.raises(MindlarkError, match="cannot press é"):
        tried(tmp_path, key="é")


def test_macos_names_its_permission(monkeypatch):
    services = types.SimpleNamespace(AXIsProcessTrusted=lambda: False)
    monkeypatch.setattr(keyboards, "import_extra", lambda *_: services)
    monkeypatch.setattr(keyboards, "sys", types.SimpleNamespace(platform="darwin"))
    with pytest.raises(MindlarkError, match="Accessibility"):
        keyboards.choose_keyboard()
