"""A clench model as the recorder stores it: the `ClenchParams` of its decoder_clench.h."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mindlark.decoding.clench.model import full_db, recorder_form
from mindlark.decoding.model import Model
from mindlark.decoding.switch import model_switch
from mindlark.dsp.muscle import DEAD_DB, NOTCHES, muscle_sections
from mindlark.dsp.recorder_signal import HOP_SAMPLES, RATE_HZ
from mindlark.embedded.decoder_params import channel_inputs, flat_counts
from mindlark.wire.counts import microvolts_per_count

VERSION = 4  # it follows the SSVEP decoder's
LAYOUT = np.dtype(
    [(name, "u1") for name in ("version", "gain", "channels", "reserved")]
    + [(name, "<f4") for name in ("full_db", "dead_db", "on", "off")]
)
_COEFFICIENT_ONE, _STEPS_A_COUNT = 256, 32
_SECTIONS = ("NOTCH_50_HZ", "NOTCH_60_HZ", "HIGH_1", "HIGH_2", "LOW")


def filter_constants() -> dict[str, float]:
    """The C sums magnitudes, and leaves out each section's gain. Offsets make dB of a count."""
    sections = muscle_sections(RATE_HZ)

    def offset_db(n_sections: int, samples: int) -> float:
        return float(20 * np.log10(_STEPS_A_COUNT * samples / sections[:n_sections, 0].prod()))

    constants = {
        "SECTIONS": len(sections),
        "WHOLE_OFFSET_DB": offset_db(NOTCHES, HOP_SAMPLES),
        "FIRST_HALF_OFFSET_DB": offset_db(len(sections), HOP_SAMPLES // 2),
        "SECOND_HALF_OFFSET_DB": offset_db(len(sections), HOP_SAMPLES - HOP_SAMPLES // 2),
    }
    for name, (gain, b1, _, _, a1, a2) in zip(_SECTIONS, sections.tolist(), strict=True):
        is_notch = name.startswith("NOTCH")
        own = {f"{name}_A1": a1, "NOTCH_A2" if is_notch else f"{name}_A2": a2}
        own |= {f"{name}_B1": b1 / gain} if is_notch else {}
        constants |= {key: round(value * _COEFFICIENT_ONE) for key, value in own.items()}
    return constants


def quantise_clench(
    model: Model, wiring: Sequence[str] | None = None, gain: int = 24
) -> NDArray[Any]:
    """One record of `LAYOUT`. `wiring` names the electrode on each of the recorder's inputs."""
    flat_counts(gain)  # which refuses a gain that there is not
    switch, inputs = model_switch(recorder_form(model)), set(channel_inputs(model, wiring))
    dead_db = DEAD_DB - 20 * np.log10(microvolts_per_count(gain))
    header = (VERSION, gain, sum(1 << position for position in inputs), 0)
    return np.array((*header, full_db(model), dead_db, switch.on, switch.off), LAYOUT)


def pack(model: Model, wiring: Sequence[str], newest_version: int) -> tuple[Model, bytes]:
    if model.settings.get("any_channels"):
        model = replace(model, channels=tuple(wiring))
    return model, quantise_clench(model, wiring).tobytes()
