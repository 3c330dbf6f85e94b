"""The steps of `mindlark demo`, told in the terminal."""

import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.text import Text

from mindlark.cli.common import print_json, say, warn
from mindlark.cli.live_line import gauge, leds_text, live_line
from mindlark.cli.score_text import board_score_line, print_score
from mindlark.core import Recording
from mindlark.decoding.imagery.recorder_form import board_model
from mindlark.decoding.model import Model
from mindlark.embedded.deploy import deploy
from mindlark.live.led_trials import LedMoment, judge_leds, through_receiver
from mindlark.live.loop import decode
from mindlark.sources.base import Source
from mindlark.sources.opening import open_source
from mindlark.sources.replay import ReplaySource
from mindlark.training.api import train
from mindlark.virtual.person.recordings import simulate_imagery
from mindlark.virtual.receiver import VirtualReceiver
from mindlark.virtual.recorder.launcher import VirtualRecorder
from mindlark.virtual.recorder.unplugged import unplugged_kit

_CALIBRATION_RUNS = 4
_TRIALS_PER_RUN = 20
_LIVE_TRIALS = 20
_UNPLUGGED_TRIALS = 10
_WATCHABLE_SPEED = 4.0
_SPEED_WITH_FIRMWARE = 10.0  # that story is longer


class DemoStory:
    def __init__(self, seed: int, as_json: bool, through_firmware: bool) -> None:
        self._through_firmware = through_firmware
        self._seed = seed
        self._as_json = as_json
        self._say = warn if as_json else say
        watchable = _SPEED_WITH_FIRMWARE if through_firmware else _WATCHABLE_SPEED
        self.default_speed = watchable if sys.stdout.isatty() and not as_json else None

    def tell(self, speed: float | None) -> None:
        model = self._calibrate_and_train()
        live = simulate_imagery(_LIVE_TRIALS, seed=self._seed, session=_CALIBRATION_RUNS)
        pace = f"at {speed:g} times real time" if speed else "as fast as possible"
        self._say(f"\n3. Decode a new run, {pace}, and send each decision over OSC.")
        with VirtualReceiver() as receiver, self._play(live, speed) as source:
            self._say(f"   {receiver.description}\n")
            decisions = decode(model, source)
            results = self._watch(judge_leds(through_receiver(decisions, receiver), live.markers))
        self._say_count(results)
        unplugged = self._unplug(model, speed) if self._through_firmware else None
        if self._as_json:
            print_json(
                {
                    "accuracy": sum(results) / len(results),
                    "trials": len(results),
                    "simulated": True,
                    "hil": self._through_firmware,
                    "lost": source.lost,
                    "receiver": receiver.interpreter,
                    "calibration": model.score,
                    "unplugged": unplugged,
                }
            )
            return
        say("Real people vary far more. Next: `make app` takes you through it in the browser.")

    def _say_count(self, results: list[bool]) -> None:
        self._say(
            f"\nThe correct LED was lit in {sum(results)} of {len(results)} simulated trials."
        )

    def _unplug(self, model: Model, speed: float | None) -> dict[str, Any]:
        board = board_model(model)
        live = simulate_imagery(_UNPLUGGED_TRIALS, seed=self._seed, session=_CALIBRATION_RUNS + 1)
        self._say("\n4. Store the model on the recorder, switch it off, and unplug the computer.")
        self._say(f"   {board_score_line(board.score)}")
        with tempfile.TemporaryDirectory(prefix="mindlark-demo-") as folder:
            eeprom = Path(folder, "eeprom")
            with VirtualRecorder(eeprom=eeprom) as recorder:
                deploy(board, f"serial:{recorder.port}", channels=board.channels)
            self._say("   It decodes by itself now, and its Wi-Fi bridge sends the OSC.\n")
            with (
                VirtualReceiver() as receiver,
                unplugged_kit(board, eeprom, live, board.channels, receiver) as states,
            ):
                results = self._watch(_paced(judge_leds(states, live.markers), speed))
        self._say_count(results)
        return {"accuracy": sum(results) / len(results), "trials": len(results)}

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
            yield source

    def _calibrate_and_train(self) -> Model:
        self._say(
            f"1. Calibrate. A simulated person follows {_CALIBRATION_RUNS * _TRIALS_PER_RUN} cues "
            "to imagine moving the left or right hand."
        )
        runs = [
            simulate_imagery(_TRIALS_PER_RUN, seed=self._seed, session=session)
            for session in range(_CALIBRATION_RUNS)
        ]
        self._say("\n2. Train, scoring each run with a model that has not seen it.\n")
        model = train(runs)
        if model.score and not self._as_json:
            print_score(model.score, as_json=False)
        return model

    def _watch(self, moments: Iterable[LedMoment]) -> list[bool]:
        results = []
        with live_line(quiet=self._as_json or not sys.stdout.isatty()) as line:
            for moment in moments:
                text = Text.assemble(
                    f"   {f'imagines {moment.cue.label}' if moment.cue else 'rests':<16}",
                    gauge(moment.decision.probabilities["right"]),
                    "  ",
                    leds_text(*moment.leds),
                )
                line.update(text)
                if moment.judged:
                    results.append(moment.correct)
                    text = text + Text("  correct" if moment.correct else "  missed")
                    if line.console.quiet:
                        self._say(text.plain)
                    else:
                        line.console.print(text)
        return results


def _paced(moments: Iterable[LedMoment], speed: float | None) -> Iterator[LedMoment]:
    begun_s = time.monotonic()
    for moment in moments:
        if speed:
            time.sleep(max(0, begun_s + moment.decision.time_s / speed - time.monotonic()))
        yield moment
