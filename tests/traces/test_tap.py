import errno
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mindlark.traces.file import TraceEvent, read_trace
from mindlark.traces.masking import masked
from mindlark.traces.tap import hide_in_traces, trace, tracing

PASSWORD = 's3cret "horse" \\ caf\u00e9'


@pytest.mark.parametrize(
    "command",
    [
        *(["record"], ["run"], ["check"], ["selftest"], ["deploy"], ["app"], ["ports"]),
        *(["flash", board] for board in ("recorder", "bridge", "receiver")),
    ],
    ids=" ".join,
)
def test_every_command_that_talks_to_a_board_takes_it(cli, command):
    assert "--trace" in cli(*command, "--help").stdout


@given(st.lists(st.integers(0, 200), max_size=30))
def test_a_secret_is_masked_however_it_is_split_or_spelt(cuts):
    said = f"a {PASSWORD} b {json.dumps(PASSWORD)} c {PASSWORD.encode()!r} d".encode()
    edges = [0, *sorted(cuts), 200]
    events = [
        TraceEvent(float(at), "COM3", "read", said[edges[at] : edges[at + 1]])
        for at in range(len(edges) - 1)
    ]
    kept = list(masked(events, [PASSWORD]))
    assert [(one.time_s, len(one.value)) for one in kept] == [
        (one.time_s, len(one.value)) for one in events
    ]
    assert b"".join(one.value for one in kept).replace(b"*", b"") == b"a  b \"\" c b'' d"


def test_a_tools_output_is_masked_too_and_an_open_network_masks_nothing(tmp_path):
    with tracing(tmp_path / "t"):
        hide_in_traces(PASSWORD, "")
        trace("esptool", "note", f"one {PASSWORD} two")
    (event,) = read_trace(tmp_path / "t")
    assert event.value.replace("*", "") == "one  two"


def test_no_file_is_replaced_and_none_is_left_empty(cli, tmp_path):
    (tmp_path / "mine").write_text("keep")
    assert "new name" in cli("ports", "--trace", tmp_path / "mine").error
    assert (tmp_path / "mine").read_text() == "keep"
    assert "no trace" in cli("ports", "--trace", tmp_path / "new").stderr
    assert not (tmp_path / "new").exists()


def test_a_full_disk_ends_the_trace_and_nothing_else(tmp_path, monkeypatch):
    def full(line):
        raise OSError(errno.ENOSPC, "No space left on device")

    with tracing(tmp_path / "t") as saved:
        trace("COM3", "read", b"kept")
        monkeypatch.setattr(saved._file, "write", full)
        trace("COM3", "read", b"lost")
    assert "No space" in saved.failure
    assert [event.value for event in read_trace(tmp_path / "t")] == [b"kept"]
