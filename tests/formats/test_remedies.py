"""Each remedy that a file's error or note prints is followed, and has to lead to the recording.

A case makes its files, runs a command and meets the message. Each of its fixes then starts afresh
from there. The last test fails for a remedy in the source that has no case.
"""

import ast
import errno
import gzip
import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable
from contextlib import chdir, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from unittest.mock import patch

import mne
import numpy as np
import pytest
from scipy.io import savemat, wavfile

import mindlark.formats
from mindlark import (
    Chunk,
    Marker,
    MindlarkError,
    Recording,
    Stream,
    StreamInfo,
    XdfWriter,
    evaluate,
    from_mne,
    read_recording,
    write_xdf,
)
from mindlark.formats.errors import TableError
from mindlark.formats.marker_flag import parse_events
from mindlark.formats.openbci.sd import read_cyton_sd
from mindlark.formats.options import ReadOptions
from tests.conftest import REPOSITORY
from tests.formats.samples import eeg_uv, save_edf

N = 500
EEG = eeg_uv(N)
CODES = np.where(np.arange(N) == 250, 7, 0)
SEVEN = {"7": 1}
NUMBERED = [f"Ch{at + 1}" for at in range(8)]
INFO = StreamInfo("eeg", 250.0, ("C3", "C4"))
GOOD = Recording((Stream(INFO, EEG[:, :2]),))


@dataclass
class Case:
    """`files` hold text or bytes, or are made by a function of their path.

    `run` is a command, or Python that writes the file whose name it returns. A fix is given the
    message and `run`, and returns what to run next. `gives` is what differs from `RESULT`.
    """

    says: str
    files: dict
    fixes: list
    run: str | Callable = "info a"
    gives: dict = field(default_factory=dict)
    patched: tuple = ()


RESULT = {"channels": ["C3", "C4"], "rate_hz": 250, "duration_s": 2.0, "markers": {}}


# What a user does


def make(files):
    for name, content in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        if callable(content):
            content(Path(name))
        else:
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def add(words):
    """A flag that the message names, with the user's own value."""

    def fix(message, run):
        assert words.split()[0] in message
        return f"{run} {words}"

    return fix


def paste(pattern=r'--channel-names (?:"[^"]*"|[\w,]+)'):
    """The last such flag of the message, as it is printed."""
    return lambda message, run: f"{run} {re.findall(pattern, message)[-1]}"


def retype(old, new=""):
    return lambda message, run: run.replace(old, new)


def instead(command):
    return lambda message, run: command


def save(files, then=None):
    return lambda message, run: make(files) or then or run


def edit(old, new, name="a"):
    return lambda message, run: make({name: Path(name).read_text().replace(old, new)}) or run


def delete_line(message, run):
    lines = Path("a").read_text().splitlines(keepends=True)
    del lines[int(re.search(r"line (\d+)", message)[1]) - 1]
    return make({"a": "".join(lines)}) or run


def both(first, second):
    return lambda message, run: second(message, first(message, run))


# Files


def table(header="time_s,C3,C4", row="{s},{a},{b}", n_rows=N, scale=1):
    def line(at):
        a, b = EEG[at, :2] * scale
        eight, unix = ",".join(map(str, EEG[at])), f"{1.7e9 + at / 250:.3f}"
        clock = f"10:00:{at / 250:06.3f}"
        times = {"s": at / 250, "ms": 4 * at, "unix": unix, "clock": clock}
        return row.format(a=a, b=b, eight=eight, n=at % 256, code=CODES[at], **times)

    return "".join(f"{text}\n" for text in (header, *map(line, range(n_rows))) if text)


def inserted(line, text=None, at=100):
    lines = (text or table()).splitlines(keepends=True)
    return "".join((*lines[:at], line + "\n", *lines[at:]))


def edf(channels=None, **options):
    return lambda path: save_edf(path, channels or {"C3": EEG[:, 0], "C4": EEG[:, 1]}, **options)


def ours(recording=GOOD):
    return lambda path: write_xdf(recording, path, overwrite=True)


def only(kind, name, values):
    return Recording((Stream(StreamInfo(kind, 250.0, (name,)), values[:, None] * 1.0),))


def raw():
    return mne.io.RawArray(EEG.T[:2] * 1e-6, mne.create_info(["C3", "C4"], 250, "eeg"), verbose=0)


def eeglab(**changes):
    sites = np.array([("C3",), ("C4",)], [("labels", "O")])
    fields = {"nbchan": 2, "pnts": N, "trials": 1, "srate": 250.0, "chanlocs": sites}
    return lambda path: savemat(path, fields | {"data": EEG.T[:2]} | changes, appendmat=False)


def wav(path):
    wavfile.write(path, 250, EEG[:, :2].astype("<i2"))


def gui(title="%Sample Rate = 250 Hz\n", row="{n},{eight}"):
    return table(f"%OpenBCI Raw EEG Data\n{title}".strip(), row).replace(",", ", ")


PLAIN, NO_TIME = table(), table("C3,C4", "{a},{b}")
CUES = "time_s,label\n1,7\n"
CYTON = table("", "{n},{eight},0.01,0.02,0.98" + ",0" * 10 + ",{unix},{code}")
SD = "".join(f"{at % 256:02X}" + f",00{at:02X}A"[:7].ljust(7, "0") * 8 + "\n" for at in range(N))
VIBE = table("Time:250Hz,Epoch,C3,C4,Event Id,Event Date,Event Duration", "{s},0,{a},{b},,,")
MONITOR = "TimeStamp,RAW_TP9,RAW_TP10"
SAMPLES = EEG[:, :2].astype("<f4").tobytes()
BRAINVISION = {
    "a.vhdr": "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
    "MarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
    "SamplingInterval=4000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
    "Ch1=C3,,1,uV\nCh2=C4,,1,uV\n",
    "a.vmrk": "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\n"
    "DataFile=a.eeg\n[Marker Infos]\n",
    "a.eeg": SAMPLES,
}
TRIGGERS = replace(only("other", "Trigger", CODES), markers=(Marker(1.0, "7"),))
CUED = Recording(
    (Stream(INFO, eeg_uv(8000, 2)),),
    tuple(Marker(4.0 * at, "12"[at % 2]) for at in range(8)),
    task="states",
    events={"1": "open", "2": "shut"},
)
AGAIN, AS_EDF = save({"a": PLAIN}), save({"a": edf()})
WITH_CUES = "info a --markers m"
EIGHT, MARKED = {"channels": NUMBERED}, {"markers": SEVEN}


def table_case(says, content, *fixes, flags="", **gives):
    return Case(says, {"a": content}, list(fixes), f"info a {flags}", gives)


def marker_case(says, content, *fixes):
    fixes = [fix if callable(fix) else save({"m": fix}) for fix in fixes]
    return Case(says, {"a": PLAIN, "m": content}, fixes, WITH_CUES, MARKED)


def writing_case(says, recording, suffix, *others, patched=(), **gives):
    fixes = [retype(suffix, other) for other in others]
    return Case(says, {"a": ours(recording)}, fixes, f"convert a b_raw{suffix}", gives, patched)


# Python


def written(name="b.xdf", starts=(0, 250)):
    def write():
        with XdfWriter(name, [INFO]) as writer:
            for start in starts:
                writer.write(Chunk(0, start, start / 250, EEG[:250, :2]))
        return name

    return write


def read_after(change):
    def read():
        recording = read_recording("a")
        change("a")
        write_xdf(replace(GOOD, streams=(Stream(INFO, recording.eeg.samples),)), "b.xdf")
        return "b.xdf"

    return read


def on_a_full_disk():
    with patch("os.fsync", side_effect=OSError(errno.ENOSPC, "No space left on device")):
        return written()()


def from_epochs():
    return from_mne(mne.make_fixed_length_epochs(raw(), verbose=0))


def from_raw():
    return write_xdf(from_mne(raw()), "b.xdf") or "b.xdf"


def scored():
    assert evaluate("b.edf", task="states", events="1=open,2=shut").classes == ("open", "shut")
    return "b.edf"


def printed_command(message, run):
    return re.search("mindlark (.*)", message)[1].replace("TRACE", "a").replace("FILE", "b")


def printed_events(message, run):
    example = shlex.split(message.rpartition(": ")[2].rstrip("."))[0]
    assert parse_events(example) == {"a,1": "left", "a,2": "right"}
    return written()


def printed_name(message, run):
    return "info " + re.search(r"Name (\S+) instead", message)[1]


def printed_board(message, run):
    return run.replace("cytn", re.search(r"its name: (\w+)", message)[1])


# fmt: off
OPENING = [
    Case("does not exist", {"b": PLAIN}, [instead("info b")]),
    Case("is a folder", {"a/b": PLAIN}, [instead("info a/b")]),
    Case("not a regular file", {"a": PLAIN}, [instead("info a")], f"info {os.devnull}"),
    table_case("is empty", "", AGAIN),
    table_case("compressed archive", gzip.compress(PLAIN.encode()), AGAIN),
    table_case("unknown binary file", bytes(range(256)), AGAIN, AS_EDF),
    table_case("goes on in binary", b"gain 1 // in time\n" * 500 + SAMPLES, AGAIN, AS_EDF),
    table_case("damaged XDF", b"XDF:\1", save({"a": ours()})),
    table_case("damaged or compressed WAV", b"RIFF\0\0\0\0WAVE", save({"a": wav}),
               channels=["Ch1", "Ch2"]),
    table_case("and the limit is", table("time_s" + ",C3" * 5000, "0" + ",1" * 5000, 2), AGAIN),
    table_case("has its own rate", edf(), retype("--rate 200"), flags="--rate 200"),
    table_case("not a sampling rate", NO_TIME, retype("0", "250"), flags="--rate 0"),
    Case("is a trace",
         {"a": lambda to: shutil.copy(next(REPOSITORY.glob("tests/**/cyton.trace")), to)},
         [printed_command], gives={"channels": None, "duration_s": None, "markers": None}),
    Case("Cannot read", {"a": edf()}, [save({"a": edf()}, read_after(str))], read_after(os.remove)),
    Case("changed while", {"a": edf()}, [save({"a": edf()}, read_after(str))],
         read_after(lambda name: os.truncate(name, 900))),
]

THROUGH_MNE = [
    Case("samples with no header", BRAINVISION, [printed_name], "info a.eeg"),
    Case("only markers. Name the .vhdr", BRAINVISION, [instead("info a.vhdr")], "info a.vmrk"),
    Case("'a.eeg', which is missing", {"a.vhdr": BRAINVISION["a.vhdr"]}, [save(BRAINVISION)],
         "info a.vhdr"),
    Case("only markers. Name the recording",
         {"a": PLAIN, "m-eve.fif": lambda path: mne.write_events(path, np.array([[250, 0, 7]]))},
         [instead("info a --markers m-eve.fif")], "info m-eve.fif", MARKED),
    table_case("not an EEGLAB dataset", lambda path: savemat(path, {"x": EEG}, appendmat=False),
               both(save({"a": table("", "{a},{b}")}), add("--rate 250")), channels=["Ch1", "Ch2"]),
    table_case("cut into epochs", eeglab(trials=2), save({"a": eeglab()})),
    table_case(".fdt file, which is missing", eeglab(data="a.fdt"), save({"a.fdt": SAMPLES})),
    table_case("version 7.3", b"MATLAB 7.3 MAT-file" + bytes(200), save({"a": eeglab()}), AS_EDF),
    Case("not an MNE Raw", {}, [instead(from_raw)], from_epochs),
]

TABLES = [
    table_case("so the rate is unknown", NO_TIME, add("--rate 250")),
    table_case("If Zeit is the time", table("Zeit,C3,C4", "{ms},{a},{b}"), paste()),
    table_case("could be seconds, milliseconds", table("time,C3,C4", "{ms},{a},{b}"),
               add("--rate 250"), edit("time", "time_ms")),
    table_case("rounded too much", table("time,C3,C4", "1.7E+12,{a},{b}"),
               add("--rate 250"), AGAIN),
    table_case("impossible rate", table(row="{s}e-9,{a},{b}"), edit("e-9", "")),
    table_case("far from 1000 Hz", PLAIN, retype("1000", "250"), flags="--rate 1000"),
    table_case("no usable time", inserted(",1,2"), delete_line),
    table_case("too few to give a rate", table(n_rows=1), AGAIN),
    table_case("do not increase", table(row="-{s},{a},{b}"), AGAIN),
    table_case("no samples follow the header", table(n_rows=0), AGAIN),
    table_case("no column holds a signal", table("time_s,marker", "{s},{code}"), AGAIN),
    table_case("does not go on as the table", "1,2\n" * 1100 + "some words\n" * 40,
               both(edit("some words\n", ""), instead("info a --rate 550")),
               channels=None, rate_hz=550, markers=None),
    table_case("two columns are named", table("time_s,C3,C3,C3", "{s},{a},{b},{a}"), paste(),
               channels=["C3", "Column 3", "Column 4"]),
    table_case("holds units or other text", inserted("s,uV,uV", at=1),
               both(delete_line, edit("C3", "C3 (uV)"))),
    table_case("is not a number", PLAIN.replace("\n0.4,", "\n0.4,x"), edit(",x", ","), delete_line),
    table_case("is not a number", inserted("soon,1,2"), delete_line),
    table_case("another decimal mark", PLAIN.replace(",", ";").replace("\n0.4;", "\n0,4;"),
               edit(",", ".")),
    table_case("could mark decimals or thousands", table("time_ms;C3;C4", "{ms};1,234;5,678"),
               edit(",", "."), edit(",", "")),
    table_case("but this row has 2", PLAIN.replace("\n0.4,", "\n0.4 "), edit("0.4 ", "0.4,")),
    table_case("head its column marker", table(row="{s},{a},{b},{code}").replace(",0\n", "\n", 99),
               edit("C4", "C4,marker"), markers=SEVEN),
    table_case("not closed", PLAIN.replace("\n0.4,", '\n0.4,"'), edit('"', "")),
    table_case("is not a time", table(row="{clock},{a},{b}").replace(":00.400", "h"),
               edit("10:00h", "10:00:00.400"), AGAIN),
    table_case("is not a date", table(row="2024-13-13 {clock},{a},{b}"), edit("-13-", "-02-")),
    table_case("day or the month first", table(row="01/02/2024 {clock},{a},{b}"),
               edit("01/02/2024", "2024-02-01")),
    table_case("differ in number", VIBE.replace(",,,\n", ",7:7,1,0\n", 1), save({"a": VIBE})),
    table_case("too slow to decode", f"{MONITOR}\n10:00:01,1,2\n10:00:02,1,2\n10:00:03,1,2\n",
               save({"a": table(MONITOR)}), channels=["TP9", "TP10"], rate_hz=256),
    table_case("Windows-1252", table("time_s,C3,C4,\xe9", "{s},{a},{b},1").encode("cp1252"),
               save({"a": table("time_s,C3,C4,\xe9", "{s},{a},{b},1")})),
    Case("only markers. Name the recording",
         {"a": PLAIN, "m": "onset\tduration\ttrial_type\tb\tc\td\te\n" + "1\t0\t7\tx\tx\tx\tx\n"},
         [instead(WITH_CUES)], "info m", MARKED),
]

MAKERS = [
    table_case("look like BrainFlow's", CYTON, add("--brainflow-board cyton"), paste(),
               **EIGHT, **MARKED),
    table_case("has no board", CYTON, printed_board, flags="--brainflow-board cytn",
               **EIGHT, **MARKED),
    table_case("does not describe", CYTON, retype("streaming", "cyton"),
               flags="--brainflow-board streaming", **EIGHT, **MARKED),
    table_case("not the 15 that 'ganglion' writes", CYTON, retype("ganglion", "cyton"),
               flags="--brainflow-board ganglion", **EIGHT, **MARKED),
    table_case("no samples follow the header", "%OpenBCI Raw EEG Data\n", save({"a": gui()}),
               **EIGHT),
    table_case("no samples follow the header", gui(row="") + "Sample Index, EXG Channel 0\n",
               save({"a": gui()}), **EIGHT),
    table_case("no sample rate is stated", gui(""), add("--rate 250"), **EIGHT),
    table_case("both decimals and columns", gui().replace(".", ","), edit(", ", ";"), **EIGHT),
    table_case("values do not fit", gui(row="{n},{a},{b}"), save({"a": gui()}), **EIGHT),
    table_case("EXG column is missing", gui(row="{n},{a},,{a},{b}"), save({"a": gui()}), **EIGHT),
    table_case("not a row of hexadecimal", inserted("1.00E+05,2", SD), delete_line, **EIGHT),
    Case("the log holds no samples", {"a": "%STOP AT\n"}, [save({"a": SD}, "info a")],
         lambda: read_cyton_sd(Path("a"), ReadOptions()), EIGHT),
    table_case("For another rate", SD, add("--rate 500"), rate_hz=500, duration_s=1, **EIGHT),
    table_case("Its cap is", table("", "{eight},{a},{b},{a},{b},{a},{b},80,{n}"),
               paste(r"--channel-names [\w,]+"),
               channels=["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"]),
    table_case("A Crown's electrodes", table("", "{n},{eight},,{unix}"),
               paste(r"--channel-names [\w,]+"),
               channels=["CP3", "C3", "F5", "PO3", "PO4", "F6", "C4", "CP4"]),
]

NAMES = [
    table_case("Cannot understand 'C4'", PLAIN, retype("C4", "C4=O2"),
               flags="--channel-names C3=O1,C4", channels=["O1", "O2"]),
    table_case("no column or channel X", PLAIN, retype("X", "C3"), flags="--channel-names X=O1",
               channels=["O1", "C4"]),
    table_case("must name each once", edf(), paste(), retype("O1", "O1,C4"),
               flags="--channel-names O1", channels=["O1", "C4"]),
    table_case("must name each once", edf({"EMG1": EEG[:, 0], "EMG2": EEG[:, 1]}), paste(),
               flags="--channel-names C3,C4"),
    table_case("leaves nothing", edf(), retype(",C4=skip"), flags="--channel-names C3=skip,C4=skip",
               channels=["C4"]),
    table_case("two channels named", edf(), retype("=C4", "=O1"), flags="--channel-names C3=C4",
               channels=["O1", "C4"]),
    table_case("There is no header", table(""), paste(), channels=["Ch1", "Ch2"]),
    table_case("No channel is named like EEG", table("time_s,A,B"), paste(), channels=["A", "B"]),
    table_case("Some channels hold codes", table("time_s,C3,C4,Taste", "{s},{a},{b},{code}"),
               paste(), **MARKED),
    table_case("these are not EEG", edf({"C3": EEG[:, 0], "C4": EEG[:, 1], "Z": CODES}), paste(),
               **MARKED),
    table_case("For those that hold markers", table("Zeit,C3,C4,Tat", "{ms},{a},{b},go"), paste(),
               flags="--channel-names Zeit=time_ms", markers={"go": 1}),
    table_case("read as millivolts", table(scale=1e-3), paste()),
    table_case("read as volts", table("", scale=1e-6), paste(), flags="--channel-names C3,C4"),
    table_case("For millivolts", table("Zeit,A,B", "{ms},{a},{b}", scale=0.03), paste(),
               flags="--channel-names Zeit=time_ms,A=C3,B=C4"),
]

MARKER_FILES = [
    Case("There is no file", {"a": PLAIN, "n": CUES}, [retype(" m", " n")], WITH_CUES, MARKED),
    Case("goes in double quotes", {}, [printed_events], lambda: parse_events("a,1=x,b,1=y")),
    marker_case("is empty", "time,label\n", CUES),
    marker_case("do not fit", "time,label\n250,7\n", edit("time", "time_ms", "m"),
                edit("time", "sample", "m")),
    marker_case("this is not text", SAMPLES, CUES),
    marker_case("cannot be used", lambda path: raw().save("m_raw.fif", verbose=0)[0].rename(path),
                CUES),
    marker_case("as the markers' times", "wann,was\n1,7\n", edit("wann,was", "time_s,label", "m")),
    marker_case("as the labels", "time,a,b\n1,7,x\n", edit("time,a", "time_s,label", "m")),
    marker_case("is not a number", "time,label\n1,7\nsoon,8\n", edit("soon,8\n", "", "m")),
]

WRITING = [
    writing_case("which format to write", GOOD, ".txt", ".xdf", ".bdf", ".edf", ".fif", ".csv"),
    Case("or give --overwrite", {"a": PLAIN, "b.edf": "x"},
         [retype("b.", "c."), retype("convert", "convert --overwrite")], "convert a b.edf"),
    Case("or remove it first", {"b.xdf": "x"},
         [instead(written("c.xdf")), save({"b.xdf": os.remove})], written()),
    Case("Windows allows no", {"a": PLAIN}, [retype("?")], "convert a b?.xdf",
         patched=("mindlark.formats.output_names.sys", {"platform": "win32"})),
    Case("Windows takes", {"a": PLAIN}, [retype("nul", "b")], "convert a nul.xdf",
         patched=("mindlark.formats.output_names.sys", {"platform": "win32"})),
    writing_case("holds no samples", only("eeg", "C3", EEG[:0, 0]), ".edf", ".xdf",
                 channels=None, rate_hz=None, duration_s=0),
    writing_case("holds only triggers", TRIGGERS, ".edf", ".xdf",
                 channels=["Trigger"], **MARKED),
    writing_case("too large for EDF", only("eeg", "C3", EEG[:, 0] * 1e9), ".edf",
                 ".xdf", ".fif", ".csv", channels=["C3"]),
    writing_case("would not read back", only("eeg", "C3", EEG[:1, 0]), ".csv", ".xdf",
                 channels=["C3"], duration_s=0),
    writing_case("MNE cannot save", only("eeg", "\N{GREEK CAPITAL LETTER OMEGA}", EEG[:, 0]),
                 ".fif", ".xdf", channels=["\N{GREEK CAPITAL LETTER OMEGA}"]),
    writing_case("2 GB of one FIF", GOOD, ".fif", ".bdf", ".xdf",
                 patched=("mindlark.formats.mne.files._FIF_MOST_BYTES", {"new": 100})),
    Case("give --task and --events", {"a": ours(CUED)}, [instead(scored)], "convert a b.edf",
         {"duration_s": 32, "markers": {"1": 4, "2": 4}}),
    Case("Cannot write", {"b": "x"}, [instead(written())], written("b/c.xdf")),
    Case("written already", {}, [instead(written("c.xdf"))], written(starts=(0, 0))),
    Case("Cannot go on writing", {}, [instead("info b.xdf"), instead(written("c.xdf"))],
         on_a_full_disk),
]
# fmt: on

CASES = [*OPENING, *THROUGH_MNE, *TABLES, *MAKERS, *NAMES, *MARKER_FILES, *WRITING]


def execute(cli, run):
    """What was said, and the description of the file that was read or written, if one was."""
    if callable(run):
        try:
            run = f"info {run()}"
        except MindlarkError as error:
            return str(error), None
    words = shlex.split(run)
    done = cli(*words, *["--json"] * (words[0] == "info"))
    said = " ".join(done.stderr.split())
    if done.exit_code:
        return said, None
    return said, (done if words[0] == "info" else cli("info", words[-1], "--json")).json


def meet(cli, case):
    make(case.files)
    with patch(case.patched[0], **case.patched[1]) if case.patched else nullcontext():
        message, _ = execute(cli, case.run)
    assert case.says in message
    return message


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.says)
def test_a_remedy_leads_to_the_recording(cli, tmp_path_factory, case):
    assert case.fixes
    for fix in case.fixes:
        with chdir(tmp_path_factory.mktemp("remedy")):
            said, found = execute(cli, fix(meet(cli, case), case.run))
        assert found, said
        found |= (found["streams"] or [{}])[0]
        wanted = {key: one for key, one in (RESULT | case.gives).items() if one is not None}
        found["duration_s"] = round(found["duration_s"], 1)
        assert {key: found[key] for key in wanted} == wanted


def remedies(tree):
    """The lines of each error that has a remedy, and the words of each note that has a flag."""
    errors, notes = [], []

    def visit(node):
        name = getattr(getattr(node, "func", None), "id", "")
        if name in ("MindlarkError", "TableError"):
            if ast.unparse(node.args[-1]) != "error.remedy":  # which only passes one on
                errors.append(range(node.lineno, node.end_lineno + 1))
        elif isinstance(node, ast.Constant | ast.JoinedStr):
            text = ast.unparse(node)
            if re.search(r"[a-z,:] (--[a-z]|\{(filled_)?flag)", text):
                parts = [part for part in ast.walk(node) if isinstance(part, ast.Constant)]
                notes.append(max((str(part.value).strip() for part in parts), key=len))
        elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
            for child in ast.iter_child_nodes(node):
                visit(child)

    visit(tree)
    return errors, notes


def test_every_remedy_in_the_source_has_a_case(cli, tmp_path_factory, monkeypatch):
    reached, messages = set(), []
    for error in (MindlarkError, TableError):

        def noting(self, *arguments, original=error.__init__):
            caller = sys._getframe(1)
            reached.add((Path(caller.f_code.co_filename), caller.f_lineno))
            original(self, *arguments)

        monkeypatch.setattr(error, "__init__", noting)
    for case in CASES:
        with chdir(tmp_path_factory.mktemp("remedy")):
            messages.append(meet(cli, case))
    missed, n_found = [], 0
    for path in Path(mindlark.formats.__file__).parent.rglob("*.py"):
        errors, notes = remedies(ast.parse(path.read_bytes()))
        n_found += len(errors) + len(notes)
        missed += [
            f"{path.name}:{at[0]}" for at in errors if not any((path, n) in reached for n in at)
        ]
        missed += [words for words in notes if not any(words in said for said in messages)]
    assert n_found > 80
    assert missed == []
