"""Putting a model on the recorder, seeing which is there, and taking it off."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mindlark.core import MindlarkError
from mindlark.decoding.model import Model
from mindlark.decoding.recorder_forms import board_model
from mindlark.decoding.ssvep.model import KIND as SSVEP_KIND
from mindlark.decoding.ssvep.model import model_lights
from mindlark.decoding.switch import SENSITIVITIES, has_switch, sensitivity_of, without_switch
from mindlark.embedded import ssvep_params
from mindlark.embedded.decoder_params import SWITCH_VERSION, pack_with_switch
from mindlark.sources.recorder import store
from mindlark.sources.recorder.opening import open_link
from mindlark.sources.wiring import input_names, model_wiring
from mindlark.wire.counts import CHANNELS


@dataclass(frozen=True)
class Deployment:
    """`running` is none, stored or built-in; `stored` is none, valid, damaged or newer.

    The other fields describe a valid stored model. `accuracy` is held out, and None for a prior.
    `sensitivity` is its switch's, and None if it has none. `frequencies_hz` are its lights'.
    """

    running: str
    decoding: bool
    stored: str
    classes: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    pipeline: str | None = None
    accuracy: float | None = None
    trials: int | None = None
    sensitivity: int | None = None
    frequencies_hz: tuple[float, ...] = ()


def board_wiring(model: Model, channels: Sequence[str] | None) -> tuple[str, ...]:
    """The electrodes on the inputs, in order. By default, as `mindlark run` takes them."""
    return input_names(channels or model_wiring(model), CHANNELS)


def deploy(
    model: Model, source: str | None = None, *, channels: Sequence[str] | None = None
) -> Deployment:
    """Store a model in the recorder's EEPROM and verify it. It then decodes from power-on.

    `channels` names the electrodes on its inputs, in order. Firmware that knows no switch gets the
    model without it, which `as_deployed` tells.
    """
    board = board_model(model)
    wiring = board_wiring(board, channels)
    params, label = _pack(board, wiring)
    if len(params + label) > store.MAX_BYTES:
        raise MindlarkError(
            f"With its class and channel names the model takes {len(params + label)} bytes, "
            f"and the recorder has room for {store.MAX_BYTES}.",
            "Train it with shorter class names.",
        )
    with open_link(source) as link:
        newest = store.store_info(link).decoder_version
        if board.kind == SSVEP_KIND and newest < ssvep_params.VERSION:
            raise MindlarkError(
                "This recorder's firmware cannot decode flickering lights. Its model is unchanged.",
                "Run `mindlark flash recorder` and `mindlark flash bridge`, then deploy again.",
            )
        if newest < SWITCH_VERSION:
            params, label = _pack(without_switch(board), wiring)
        return _describe(store.write_store(link, params + label), label)


def as_deployed(board: Model, state: Deployment) -> tuple[Model, list[str]]:
    """The model that the recorder took, and a note if that is not all of `board`."""
    if not has_switch(board) or state.sensitivity is not None:
        return board, []
    return without_switch(board), [
        "This recorder's firmware has no switch, so the LEDs will light at rest. Run "
        "`mindlark flash recorder` and `mindlark flash bridge`, then deploy again."
    ]


def deployed(source: str | None = None) -> Deployment:
    """What the recorder runs, and what its EEPROM holds."""
    with open_link(source) as link:
        info = store.store_info(link)
        valid = info.stored == "valid"
        label = store.read_store(link, info.params_bytes, info.length) if valid else b""
        return _describe(info, label)


def undeploy(source: str | None = None) -> Deployment:
    """Remove the stored model. A built-in one then runs, if there is one."""
    with open_link(source) as link:
        return _describe(store.clear_store(link), b"")


def _pack(board: Model, wiring: Sequence[str]) -> tuple[bytes, bytes]:
    """What the decoder reads, and the label that follows it."""
    score = board.score or {}
    label = {
        "classes": board.classes,
        "channels": wiring,
        "pipeline": board.pipeline,
        "accuracy": score.get("accuracy"),
        "trials": score.get("trials"),
    }
    if has_switch(board):
        label["sensitivity"] = sensitivity_of(board)
    if board.kind == SSVEP_KIND:
        label["frequencies_hz"] = list(model_lights(board).values())
        params = ssvep_params.quantise_lights(board, wiring).tobytes()
    else:
        params = pack_with_switch(board, wiring)
    return params, json.dumps(label, separators=(",", ":")).encode()


def _describe(info: store.StoreInfo, label: bytes) -> Deployment:
    return Deployment(info.running, info.decoding, info.stored, **_unpack_label(label))


def _unpack_label(packed: bytes) -> dict[str, Any]:
    """Another program may have stored a model with no label, or with one of its own."""
    try:
        label = json.loads(packed)
        fields: dict[str, Any] = {
            key: tuple(map(str, label[key])) for key in ("classes", "channels")
        }
        if label["accuracy"] is not None and 0 <= label["accuracy"] <= 1:
            fields |= {"accuracy": label["accuracy"], "trials": int(label["trials"])}
        if label.get("sensitivity") in SENSITIVITIES:
            fields["sensitivity"] = int(label["sensitivity"])
        fields["frequencies_hz"] = tuple(map(float, label.get("frequencies_hz", ())))
        return fields | {"pipeline": str(label["pipeline"])}
    except (ValueError, KeyError, TypeError):
        return {}
