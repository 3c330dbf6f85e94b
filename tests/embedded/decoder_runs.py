"""Running the C decoder, on this computer or on a simulated AVR, beside the host's float."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mindlark.core.cache import cached_build
from mindlark.core.recording import Recording, Stream
from mindlark.embedded.clench import quantise_clench
from mindlark.embedded.decoder_params import pack_with_switch
from mindlark.embedded.ssvep_params import quantise_ssvep
from mindlark.firmware.recorder_image import BUILD_FLAGS, TARGET_FLAGS, decoder_files
from mindlark.live.loop import decode
from mindlark.sources.wiring import eeg_info
from mindlark.virtual.recorder.signal import PlayedRecording
from mindlark.wire.counts import FULL_SCALE_COUNT, microvolts_per_count

HERE = Path(__file__).parent
STEP_UV = microvolts_per_count(24)
OFFSETS_UV = 150_000 * np.array([1, -1, 1, 1, -1, -1, 1, -1])
SANITIZED = ("cc", "-O1", "-fsanitize=undefined,address", "-fno-sanitize-recover=all")
_OUTPUT = np.dtype(
    [
        ("decided", "?"),
        ("abstained", "?"),
        ("probability", "<u2"),
        ("command", "i1"),
        ("leader", "i1"),
    ]
)


def _build(command, files, libraries=("-lm",)):
    def build(folder):
        sources = [path for path in files if path.suffix == ".c"]
        subprocess.run([*command, *sources, *libraries, "-o", folder / "program"], check=True)

    return cached_build("decoder-test", files, command, build) / "program"


def avr_console():
    includes = ("-isystem", "/usr/include/simavr", "-isystem", "/usr/local/include/simavr")
    return _build(("cc", "-O2", *includes), [HERE / "avr_console.c"], ("-lsimavr", "-lelf"))


def driver(target, float_twin=None, main="decoder_driver.c"):
    """The command that runs the decoder: on the "computer" under sanitizers, or on the "avr"."""
    files = decoder_files()
    compiler = ("avr-gcc", *TARGET_FLAGS, *BUILD_FLAGS) if target == "avr" else SANITIZED
    command = (*compiler, f"-I{files[0].parent}")
    if float_twin:
        files = [path for path in files if path.suffix == ".h" or path.stem == "decoder_validate"]
        files.append(float_twin)
        command += ("-DFLOAT_DECODER", "-Wno-array-bounds")
    program = _build(command, [*files, HERE / "driver_io.h", HERE / main])
    return [avr_console(), program] if target == "avr" else [program]


@dataclass(frozen=True)
class Run:
    """Decisions by the sample that ends their window. An abstention is NaN, and no command -1."""

    probabilities: dict
    commands: dict
    leaders: dict
    cycles: int = 0
    longest_cycles: int = 0


def feed(command, blob, counts):
    """Rows of NaN go in as gaps. Returns the process, and the samples done after each record."""
    lost = np.isnan(counts[:, 0])
    ends = np.flatnonzero(~(lost & np.append(lost[1:], False))) + 1
    records = np.zeros((len(ends), 9), "<i4")
    records[:, 0] = np.diff(ends, prepend=0) * lost[ends - 1]
    records[:, 1 : 1 + counts.shape[1]] = np.nan_to_num(counts[ends - 1])
    return subprocess.run(command, input=blob + records.tobytes(), capture_output=True), ends


def run_c(command, board, counts, blob=None):
    done, ends = feed(command, blob or pack_with_switch(board), counts)
    assert done.returncode == 0, done.stderr.decode()
    output = np.frombuffer(done.stdout, _OUTPUT)
    values = np.where(output["abstained"], np.nan, output["probability"] / 65535)
    decided = output["decided"]
    samples = (ends[decided] // 25 * 25).tolist()
    by_sample = [
        dict(zip(samples, one[decided], strict=True))
        for one in (values, output["command"], output["leader"])
    ]
    return Run(*by_sample, *map(int, done.stderr.split()))


def run_lights(target, model, counts, wiring=None):
    blob = quantise_ssvep(model, wiring).tobytes()
    return run_c(driver(target, main="ssvep_driver.c"), model, counts, blob)


def run_clench(target, model, counts):
    blob = quantise_clench(model).tobytes()
    return run_c(driver(target, main="clench_driver.c"), model, counts, blob)


def as_recording(board, counts):
    info = eeg_info("counts", 250, board.channels, [24] * len(board.channels))
    return Recording((Stream(info, counts * STEP_UV),))


def run_host(board, counts):
    made = {round(item.time_s * 250): item for item in decode(board, as_recording(board, counts))}
    second, numbers = (
        board.classes[min(1, len(board.classes) - 1)],
        {name: at for at, name in enumerate(board.classes)},
    )
    return Run(
        {at: item.probabilities[second] if item.label else np.nan for at, item in made.items()},
        {at: numbers.get(item.command, -1) for at, item in made.items()},
        {at: numbers.get(item.label, 0) for at, item in made.items()},
    )


def to_counts(microvolts):
    return np.rint(microvolts / STEP_UV).clip(-FULL_SCALE_COUNT - 1, FULL_SCALE_COUNT)


def microvolts_at_250_hz(recording, channels, seconds):
    return PlayedRecording(recording, channels).read(250, 0, seconds * 250)


def compare(run, host):
    """The share of windows with the same decision, and the largest gap in probability."""
    ours = np.array(list(run.probabilities.values()))
    theirs = np.array([host.probabilities[sample] for sample in run.probabilities])
    same = (np.isnan(ours) == np.isnan(theirs)) & ((ours > 0.5) == (theirs > 0.5))
    return same.mean(), np.abs(np.nan_to_num(ours, nan=-1) - np.nan_to_num(theirs, nan=-1)).max()


def same_commands(run, host):
    return np.mean([command == host.commands[sample] for sample, command in run.commands.items()])
