"""The steps of `mindlark demo`, told in the terminal."""

import sys
import tempfile
import textwrap
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mindlark.cli.common import print_json, say, warn
from mindlark.cli.demo_watch import watch_clenches, watch_leds
from mindlark.cli.score_text import board_score_line, print_score
from mindlark.core import Recording
from mindlark.core.clock import host_time_s
from mindlark.core.systems import for_system
from mindlark.decoding.clench.model import clench_model
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model
from mindlark.decoding.recorder_forms import board_model
from mindlark.decoding.ssvep.model import ssvep_model
from mindlark.embedded.deploy import deploy
from mindlark.live.led_trials import through_receiver
from mindlark.live.loop import decode
from mindlark.sources.base import Source
from mindlark.sources.opening import open_source
from mindlark.sources.replay import ReplaySource
from mindlark.tasks.clench import CHECK_CUES, CLENCHES_A_REST
from mindlark.tasks.imagery import HOLD_S
from mindlark.tasks.ssvep import FREQUENCIES_HZ
from mindlark.training.api import train
from mindlark.training.switch_score import SETTLING_S
from mindlark.virtual.person.recordings import (
    simulate_clenches,
    simulate_imagery,
    simulate_looking,
    simulate_switching,
)
from mindlark.virtual.receiver import Leds, VirtualReceiver
from mindlark.virtual.recorder.launcher import VirtualRecorder
from mindlark.virtual.recorder.unplugged import unplugged_kit

_CALIBRATION_RUNS = 4
_TRIALS_PER_RUN = 20
_LIVE_TRIALS = 20
_UNPLUGGED_TRIALS = 10
_LOOKS = 8
_WATCHABLE_SPEED = 10.0
_SPEED_WITH_FIRMWARE = 15.0  # that story is longer

States = Iterable[tuple[Decision, Leds]]


class DemoStory:
    def __init__(self, seed: int, as_json: bool, through_firmware: bool) -> None:
        self._through_firmware = through_firmware
        self._seed = seed
        self._as_json = as_json
        self._say = warn if as_json else say
        watchable = _SPEED_WITH_FIRMWARE if through_firmware else _WATCHABLE_SPEED
        self.default_speed = watchable if sys.stdout.isatty() and not as_json else None

    def tell(self, speed: float | None) -> None:
        pace = f"at {speed:g} times real time" if speed else "as fast as possible"
        self._say(f"A simulated person switches LEDs in three ways, {pace}.")
        clenched = self._clench(speed)
        looked = self._look(speed)
        model = self._calibrate_and_train()
        live = simulate_switching(_LIVE_TRIALS, seed=self._seed, session=_CALIBRATION_RUNS)
        self._say("\n3. Decode a new run, and send each decision over OSC.")
        with VirtualReceiver() as receiver, self._play(live, speed) as source:
            self._say(f"   {receiver.description}\n")
            results = self._watch(through_receiver(decode(model, source), receiver), live)
        unplugged = self._unplug(model, speed) if self._through_firmware else None
        if self._as_json:
            print_json(
                results
                | {
                    "simulated": True,
                    "hil": self._through_firmware,
                    "lost": source.lost,
                    "receiver": receiver.interpreter,
                    "calibration": model.score,
                    "unplugged": unplugged,
                    "ssvep": looked,
                    "clench": clenched,
                }
            )
            return
        make = for_system(linux="make", macos="make", windows=r".\make")
        say(f"\nReal people vary far more. Next: `{make} app` takes you through each in a browser.")

    def _clench(self, speed: float | None) -> dict[str, Any]:
        live = simulate_clenches(CHECK_CUES, seed=self._seed)
        self._say(
            "\nCLENCHING the jaw works on any headset, with no calibration. It is muscle, not "
            "brain.\nThey clench for a second on each cue, and blink as they please.\n"
        )
        with self._ready_made(clench_model(), live, speed) as states:
            figures = watch_clenches(states, live, self._say)
        self._say(
            f"\nThe LED came on for {round(CLENCHES_A_REST * (figures['hits'] or 0))} of "
            f"{CLENCHES_A_REST} simulated clenches, and was dark through "
            f"{1 - (figures['rest_lit'] or 0):.0%} of the rest."
        )
        return {"accuracy": figures["hits"], "trials": CLENCHES_A_REST, "switch": figures}

    def _look(self, speed: float | None) -> dict[str, Any]:
        model, live = ssvep_model(), simulate_looking(_LOOKS, seed=self._seed)
        left_hz, right_hz = FREQUENCIES_HZ.values()
        self._say(
            f"\nLOOKING needs no calibration. They look at a light that flickers at {left_hz:g} Hz "
            f"on the left\nor at {right_hz:g} Hz on the right. Nothing flickers on your screen.\n"
            f"They try for {HOLD_S:g} s, then rest as long, and an LED has {SETTLING_S:g} s to go "
            "out.\n"
        )
        with self._ready_made(model, live, speed) as states:
            return self._watch(states, live, "looks")

    @contextmanager
    def _ready_made(self, model: Model, live: Recording, speed: float | None) -> Iterator[States]:
        if self._through_firmware:
            with self._unplugged(model, live, speed) as states:
                yield states
        else:
            with VirtualReceiver() as receiver:
                yield through_receiver(decode(model, ReplaySource(live, speed)), receiver)

    def _unplug(self, model: Model, speed: float | None) -> dict[str, Any]:
        board = board_model(model)
        live = simulate_switching(_UNPLUGGED_TRIALS, seed=self._seed, session=_CALIBRATION_RUNS + 1)
        self._say("\n4. Store the model on the recorder, switch it off, and unplug the computer.")
        self._say(textwrap.indent(board_score_line(board.score), "   "))
        with self._unplugged(board, live, speed) as states:
            return self._watch(states, live)

    @contextmanager
    def _unplugged(self, board: Model, live: Recording, speed: float | None) -> Iterator[States]:
        with tempfile.TemporaryDirectory(prefix="mindlark-demo-") as folder:
            eeprom = Path(folder, "eeprom")
            with VirtualRecorder(eeprom=eeprom) as recorder:
                deploy(board, f"serial:{recorder.port}", channels=board.channels)
            self._say("   The recorder decodes by itself, and its Wi-Fi bridge sends the OSC.\n")
            with (
                VirtualReceiver() as receiver,
                unplugged_kit(board, eeprom, live, board.channels, receiver) as states,
            ):
                yield _paced(states, speed)

    @contextmanager
    def _play(self, live: Recording, speed: float | None) -> Iterator[Source]:
        if not self._through_firmware:
            yield ReplaySource(live, speed)
            return
        self._say("   The recorder's firmware is reading it from a simulated ADS1299.")
        with (
            VirtualRecorder(live, speed=speed) as board,
            open_source(f"serial:{board.port}", channels=board.channels) as source,
        ):
            if speed != 1:  # as for a file: by the clock, a busy PC would make its signal stale
                source.began_s = None
            yield source

    def _calibrate_and_train(self) -> Model:
        self._say(
            "\nIMAGINING needs no flicker, but has to be learnt.\n\n"
            f"1. Calibrate. They follow {_CALIBRATION_RUNS * _TRIALS_PER_RUN} cues "
            "to imagine moving the left or right hand,\n   and cues to rest among them."
        )
        runs = [
            simulate_imagery(_TRIALS_PER_RUN, seed=self._seed, session=session, rests=True)
            for session in range(_CALIBRATION_RUNS)
        ]
        self._say("\n2. Train, scoring each run with a model that has not seen it.\n")
        model = train(runs)
        if model.score and not self._as_json:
            print_score(model.score, as_json=False)
        return model

    def _watch(self, states: States, live: Recording, doing: str = "imagines") -> dict[str, Any]:
        quiet = self._as_json or not sys.stdout.isatty()
        figures = watch_leds(states, live, self._say, quiet, doing)
        trials = sum(cue.label in live.events for cue in live.markers)
        hits, wrong = (round(trials * (figures[key] or 0)) for key in ("hits", "wrong"))
        self._say(
            f"\nThe correct LED was lit in {hits} of {trials} simulated trials, and the wrong one "
            f"in {wrong}.\nBoth were dark through {1 - (figures['rest_lit'] or 0):.0%} of the rest."
        )
        return {"accuracy": figures["hits"], "trials": trials, "switch": figures}


def _paced(states: States, speed: float | None) -> States:
    begun_s = host_time_s()
    for decision, leds in states:
        if speed:
            time.sleep(max(0, begun_s + decision.time_s / speed - host_time_s()))
        yield decision, leds
