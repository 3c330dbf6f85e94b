"""A study in words, for the terminal and the report alike."""

from collections import defaultdict
from collections.abc import Sequence

from mindlark import __version__
from mindlark.analysis.methods.cleaning import BUTTERWORTH_ORDER
from mindlark.analysis.methods.spectra import WELCH_WINDOW_S
from mindlark.analysis.removal import describe_rejection
from mindlark.analysis.study.api import Study
from mindlark.analysis.study.comparisons import FAMILIES, UNITS, Contrast, Finding

MEASURE_NAMES = {
    "absolute": "Absolute power",
    "relative": "Relative power",
    "dfa": "DFA exponent",
    "dma": "DMA exponent",
}


def overview(study: Study) -> str:
    data = study.data
    return (
        f"{len(study.recordings)} recordings of {len(data.participants)} people, "
        f"{len(data.channels)} channels, {len(study.findings)} tests.\n"
        f"Holm-Sidak correction at {study.alpha:g}, over {FAMILIES[study.family]}."
    ) + "".join(f"\n{line}" for line in (_blinks(study), _rejected(study)) if line)


def _blinks(study: Study) -> str:
    n_cleaned = sum(bool(item.blink_components) for item in study.recordings.values())
    return study.recipe.ica * (
        f"ICA removed blinks from {n_cleaned} of {len(study.recordings)} recordings."
    )


def _rejected(study: Study) -> str:
    shares = ", ".join(f"{name} {share:.1%}" for name, share in study.rejected_shares.items())
    most = max(item.rejected_share for item in study.recordings.values())
    return bool(study.recipe.reject) * (
        f"Mean share rejected: {shares} (at most {most:.1%} of one recording)."
    )


def heading(contrast: Contrast, findings: Sequence[Finding]) -> str:
    test = max((item.test for item in findings), key=lambda test: test.n_first + test.n_second)
    people = test.n_first if contrast.is_paired else f"{test.n_second} and {test.n_first}"
    return f"{contrast.title} ({contrast.test_name}, n = {people})"


def significant_sites(findings: Sequence[Finding]) -> list[str]:
    places = defaultdict(list)
    for item in findings:
        if item.sign:
            site = f"region {item.site}" if item.is_region else item.site
            places[item.measure, item.band, item.sign].append(site)
    return [
        f"{MEASURE_NAMES[measure]}, {band}: {'higher' if sign > 0 else 'lower'} at {', '.join(at)}"
        for (measure, band, sign), at in places.items()
    ] or ["No difference survives the correction."]


def finding_header(contrast: Contrast, *, with_site: bool) -> list[str]:
    return [
        "Measure",
        "Band",
        *["Channel"] * with_site,
        "Difference",
        *["Falls in"] * contrast.is_paired,
        "Effect",
        "p",
        "Corrected p",
    ]


def finding_cells(item: Finding, *, with_site: bool) -> list[str]:
    test = item.test
    unit = {"absolute": " dB", "relative": " points"}.get(item.measure, "")
    return [
        MEASURE_NAMES[item.measure],
        item.band,
        *[item.site] * with_site,
        f"{test.difference:+.{2 if UNITS[item.measure] else 3}f}{unit}",
        *[f"{test.falls} of {test.n_first}"] * item.contrast.is_paired,
        f"{test.effect:+.2f}",
        _p_text(test.p),
        f"{'* ' * abs(item.sign)}{_p_text(item.p_corrected)}",
    ]


def _p_text(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else f"{p:.1e}"


def methods(study: Study) -> str:
    """A paragraph for a paper, with the settings that were used."""
    parts = (
        _preparation(study),
        _artefacts(study),
        _power(study),
        _exponents(study),
        _statistics(study),
    )
    return " ".join(filter(None, parts))


def _preparation(study: Study) -> str:
    items = study.recordings.values()
    rates = " or ".join(f"{rate_hz:g}" for rate_hz in sorted({item.rate_hz for item in items}))
    lengths_s = sorted({round(item.duration_s) for item in items})
    lengths = " to ".join(map(str, dict.fromkeys((lengths_s[0], lengths_s[-1]))))
    notched = [item.mains_hz for item in items if item.mains_hz]
    notch = "No notch filter was used."
    if notched:
        notch = (
            f"Mains hum at {' or '.join(map(str, sorted(set(notched))))} Hz was "
            f"{'detected and ' * (study.recipe.notch == 'auto')}notched out in {len(notched)} "
            "recordings."
        )
    marked = sum(bool(item.stretch) for item in items)
    edges_hz = sorted({item.pass_band_hz for item in items})
    passed = " or ".join(f"{low_hz:g} to {high_hz:g}" for low_hz, high_hz in edges_hz)
    return (
        f"{len(items)} recordings of {len(study.data.participants)} participants ({lengths} s, "
        f"{len(study.data.channels)} channels, {rates} Hz) were analysed with Mindlark "
        f"{__version__}. "
        + f"In {marked}, only the stretch marked with the condition was used. "
        * bool(marked)
        + f"{notch} Signals were band-passed from {passed} Hz (Butterworth, order "
        f"{BUTTERWORTH_ORDER}, forward and backward). Flat and railed channels were left out; the "
        "reference was not changed. The bands were "
        f"{', '.join(band.label for band in study.recipe.bands)}."
    )


def _artefacts(study: Study) -> str:
    recipe = study.recipe
    if not recipe.ica and not recipe.reject:
        return "No artefacts were removed."
    ica = recipe.ica * (
        f"FastICA was fitted to each recording{', less its bad stretches' * bool(recipe.reject)}, "
        "and components that followed the frontal channels, were strongest there and had high "
        "kurtosis were taken as blinks."
    )
    parts = (ica, _blinks(study), describe_rejection(recipe.reject), _rejected(study))
    return " ".join(filter(None, parts))


def _power(study: Study) -> str:
    bands = study.recipe.bands
    span = f"{min(b.low_hz for b in bands):g} to {max(b.high_hz for b in bands):g} Hz"
    kinds = {"absolute": "in decibels", "relative": f"as a percentage of the power from {span}"}
    used = [words for measure, words in kinds.items() if measure in study.recipe.measures]
    return bool(used) * (
        f"Band power came from Welch's method ({WELCH_WINDOW_S:g} s Hann windows, half "
        f"overlapping) and was compared {' and '.join(used)}."
    )


def _exponents(study: Study) -> str:
    recipe = study.recipe
    kinds = {
        "dfa": f"detrended fluctuation analysis (DFA, order {recipe.dfa_order}, windows laid "
        "from both ends)",
        "dma": f"a {'centred' if recipe.centred else 'backward'} detrending moving average (DMA)",
    }
    used = [words for measure, words in kinds.items() if measure in recipe.measures]
    ranges_s: dict[tuple[str, str], list[float]] = defaultdict(list)
    for item in study.recordings.values():
        for key, range_s in item.fit_ranges_s.items():
            ranges_s[key] += range_s
    fits = ", ".join(
        f"{band} {method.upper()} {min(ends_s):.1f}-{max(ends_s):.1f} s"
        for (method, band), ends_s in ranges_s.items()
    )
    return bool(used) * (
        f"Scaling exponents of each band's Hilbert envelope came from {' and '.join(used)}, fitted "
        "from the smallest scale that the band's filter does not correlate to a quarter of the "
        f"signal ({fits or 'no recording was long enough'})."
    )


def _statistics(study: Study) -> str:
    kinds = {
        True: "conditions with the Wilcoxon signed-rank test",
        False: "groups, within each condition, with the Mann-Whitney U test",
    }
    used = dict.fromkeys(kinds[contrast.is_paired] for contrast in study.by_contrast)
    regions = "; ".join(f"{name}: {', '.join(names)}" for name, names in study.regions.items())
    largest = max(item.family_size for item in study.findings)
    return (
        f"Two-sided tests for each channel and band compared {' and '.join(used)}. Effect sizes "
        "are rank-biserial correlations. The Holm-Sidak method held the chance of any false "
        f"finding at {study.alpha:g} in each family of tests, a family being "
        f"{FAMILIES[study.family]} (families: {study.n_families}; the largest has {largest} tests)."
    ) + bool(regions) * (
        f" Regions ({regions}) were means over their channels, taken before conversion to "
        "decibels in recordings that had them all, and formed families of their own."
    )
