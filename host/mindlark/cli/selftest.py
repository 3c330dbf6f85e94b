"""mindlark selftest"""

from typing import TYPE_CHECKING

import typer

from mindlark.cli.common import JsonFlag, print_json, say, warn, warn_all
from mindlark.cli.source_flags import SourceFlag

if TYPE_CHECKING:
    from mindlark.live.ads1299_limits import Measurement


def selftest(source: SourceFlag = None, json: JsonFlag = False) -> None:
    """Test a recorder with its chip's own signals. Exits 1 if it fails."""
    from mindlark.live.selftest import self_test
    from mindlark.sources.opening import open_source
    from mindlark.sources.wiring import wiring_note

    with open_source(source) as opened:
        warn_all(note for note in opened.notes if note != wiring_note(opened.streams[0].channels))
        warn(f"Testing {opened.name}")
        result = self_test(opened)
        warn_all(opened.take_notes())
    if json:
        print_json(result.as_json())
    else:
        for measurement in result.measurements:
            _print_measurement(measurement)
        say("\nThe recorder passed." if result.passed else "\nThe recorder FAILED.")
    if not result.passed:
        raise typer.Exit(1)


def _print_measurement(measurement: "Measurement") -> None:
    values = [value for value in measurement.values if value is not None]
    found = f"{_span(min(values), max(values))} {measurement.unit}" if values else "unmeasurable"
    verdict = "ok" if measurement.passed else "FAIL"
    allowed = _span(measurement.low, measurement.high)
    say(f"{verdict:<5}{measurement.name:<24}{found:<26}allowed {allowed}")
    if not measurement.passed:
        channels = ", ".join(map(str, measurement.failing))
        where = f"Channel {channels}. " if len(measurement.values) > 1 else ""
        say(f"     {where}{measurement.remedy}")


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{value:.4g}" for value in (low, high)))
