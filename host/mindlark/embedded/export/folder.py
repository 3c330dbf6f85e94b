"""A model's whole chain as standalone C, from ADC counts to the decision."""

import shutil
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Any

from numpy.typing import NDArray

from mindlark.core import MindlarkError
from mindlark.core.cache import cached_build
from mindlark.core.output_files import replacing
from mindlark.decoding.imagery.recorder_form import MAX_CHANNELS, board_model
from mindlark.decoding.model import Model
from mindlark.decoding.switch import has_switch
from mindlark.embedded.decoder_params import channel_inputs, quantise, quantise_switch
from mindlark.embedded.export.classifier import classifier_source
from mindlark.embedded.export.text import FLASH_MACROS, c_initialiser, c_string
from mindlark.embedded.export.vectors import vectors_header
from mindlark.firmware.recorder_image import avr_program_sizes, decoder_files

_FILES = Path(__file__).with_name("files")
# The first line of every file. A file without it is the user's, and is never replaced.
_MARK = "Written by mindlark export, which replaces this file while this line is here."

_MODEL_HEADER = """\
#ifndef MODEL_H
#define MODEL_H

#include <stddef.h>

#include "decoder.h"

#ifdef __cplusplus
extern "C" {
#endif

// UTF-8. A decision's probability is that of the second class, and its command indexes these.
extern const char *const model_classes[2];
// The electrode on each input, or NULL where the model uses none.
extern const char *const model_inputs[DECODER_CHANNELS];

#ifdef __cplusplus
}
#endif

#endif
"""


@dataclass(frozen=True)
class Export:
    """The sizes are for an ATmega2560, without the stack, or None if avr-gcc is missing."""

    files: tuple[str, ...]
    flash_bytes: int | None
    ram_bytes: int | None

    def size_text(self) -> str:
        if self.flash_bytes is None:
            return (
                "Its size was not measured. Install avr-gcc (apt install gcc-avr avr-libc) and "
                "export again. A linear model takes about 14 KB of flash and 3.5 KB of RAM."
            )
        return (
            f"On an ATmega2560 it takes {self.flash_bytes:,} bytes of flash and "
            f"{self.ram_bytes:,} of RAM, without the stack (avr-gcc -O2)."
        )


def export_c(
    model: Model,
    folder: Path,
    wiring: Sequence[str] | None = None,
    gain: int = 24,
    score_text: str = "",
) -> Export:
    """Write the C, its test vectors and a README. `wiring` is as in `board_blob.pack`."""
    board = board_model(model)
    texts = {path.name: path.read_text("utf-8") for path in decoder_files()}
    texts |= _model_files(board, wiring, gain)
    checks = {
        "selfcheck.c": (_FILES / "selfcheck.c").read_text("utf-8"),
        "vectors.h": vectors_header(board, channel_inputs(board, wiring), gain),
    }
    names = (*texts, *checks, "README.md")
    _refuse_to_replace_other_files(folder, names)
    export = Export(names, *_measure(texts))
    readme = Template((_FILES / "README.md").read_text("utf-8"))
    texts |= checks
    texts["README.md"] = readme.substitute(gain=gain, score=score_text, size=export.size_text())
    with ExitStack() as all_written:
        for name, text in texts.items():
            scratch = all_written.enter_context(replacing(folder / name))
            mark = f"<!-- {_MARK} -->" if name.endswith(".md") else f"// {_MARK}"
            scratch.write_text(f"{mark}\n{text}", "utf-8")
    return export


def built_in_sources(
    model: Model, wiring: Sequence[str] | None = None, gain: int = 24
) -> list[Path]:
    """model.c and model.h, in the cache: what `build_recorder_image` needs to build a model in."""
    texts = _model_files(board_model(model), wiring, gain)
    folder = cached_build("model", [], texts.values(), lambda folder: _write(folder, texts))
    return [folder / name for name in texts]


def _model_files(board: Model, wiring: Sequence[str] | None, gain: int) -> dict[str, str]:
    params = quantise(board, wiring, gain)
    # The generated classifier holds the weights.
    fields = _fields(params, left_out=("weights", "intercept"))
    inputs = ["NULL"] * MAX_CHANNELS
    for name, position in zip(board.channels, channel_inputs(board, wiring), strict=True):
        inputs[position] = c_string(name)
    lines = [
        f'#include "model.h"\n\n{FLASH_MACROS}',
        f"const char *const model_classes[2] = {{{', '.join(map(c_string, board.classes))}}};",
        f"const char *const model_inputs[DECODER_CHANNELS] = {{\n    {', '.join(inputs)}}};\n",
        "static const DecoderParams PARAMS IN_FLASH = {",
        *fields,
        "};\n",
        "void decoder_built_in_params(DecoderParams *params) {",
        "    copy_from_flash(params, &PARAMS, sizeof PARAMS);",
        "}\n",
        "bool decoder_built_in_switch(DecoderSwitchParams *params) {",
        *_switch_body(board),
        "}\n",
        classifier_source(board),
    ]
    return {"model.c": "\n".join(lines), "model.h": _MODEL_HEADER}


def _fields(record: NDArray[Any], left_out: Sequence[str] = (), indent: str = "    ") -> list[str]:
    names = (name for name in record.dtype.names or () if name not in left_out)
    return [f"{indent}.{name} = {c_initialiser(record[name], indent)}," for name in names]


def _switch_body(board: Model) -> list[str]:
    if not has_switch(board):
        return ["    (void)params;", "    return false;"]
    return [
        "    static const DecoderSwitchParams SWITCH IN_FLASH = {",
        *_fields(quantise_switch(board), indent=" " * 8),
        "    };",
        "    copy_from_flash(params, &SWITCH, sizeof SWITCH);",
        "    return true;",
    ]


def _write(folder: Path, texts: dict[str, str]) -> None:
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")


def _measure(texts: dict[str, str]) -> tuple[int, int] | tuple[None, None]:
    if shutil.which("avr-gcc") is None:
        return None, None
    with tempfile.TemporaryDirectory(prefix="mindlark-export-") as scratch:
        _write(Path(scratch), texts)
        shutil.copy(_FILES / "footprint.c", scratch)
        return avr_program_sizes(Path(scratch))


def _refuse_to_replace_other_files(folder: Path, names: Sequence[str]) -> None:
    remedy = "Give -o a new or an empty folder."
    try:
        if folder.exists() and not folder.is_dir():
            raise MindlarkError(f"{folder} is a file.", remedy)
        foreign = [name for name in names if _is_foreign(folder / name)]
    except OSError as error:
        raise MindlarkError(f"Cannot read {folder}: {error.strerror or error}.", remedy) from error
    if foreign:
        raise MindlarkError(
            f"{folder} already holds {', '.join(foreign)}, which export did not write.", remedy
        )


def _is_foreign(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return path.is_symlink() or path.exists()
    with path.open("rb") as file:
        return _MARK.encode() not in file.readline(200)
