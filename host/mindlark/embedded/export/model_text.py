"""What every exported model.c and model.h holds: names, wiring and a record of parameters."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from mindlark.decoding.model import Model
from mindlark.embedded.decoder_params import channel_inputs
from mindlark.embedded.export.text import FLASH_MACROS, c_initialiser, c_string
from mindlark.wire.counts import CHANNELS

_HEADER = """\
#ifndef MODEL_H
#define MODEL_H

#include <stddef.h>

#include "{included}"

#ifdef __cplusplus
extern "C" {{
#endif

{declarations}\
// The electrode on each input, or NULL where the model uses none.
extern const char *const model_inputs[DECODER_CHANNELS];

#ifdef __cplusplus
}}
#endif

#endif
"""


def model_header(included: str, declarations: str) -> str:
    return _HEADER.format(included=included, declarations=declarations)


def params_source(
    model: Model,
    wiring: Sequence[str] | None,
    params: NDArray[Any],
    c_type: str,
    function: str,
    left_out: Sequence[str] = (),
) -> str:
    """The start of model.c, down to the `function` that copies `params` out of flash."""
    inputs = ["NULL"] * CHANNELS
    for name, position in zip(model.channels, channel_inputs(model, wiring), strict=True):
        inputs[position] = c_string(name)
    classes = ", ".join(map(c_string, model.classes))
    lines = [
        f'#include "model.h"\n\n{FLASH_MACROS}',
        f"const char *const model_classes[{len(model.classes)}] = {{{classes}}};",
        f"const char *const model_inputs[DECODER_CHANNELS] = {{\n    {', '.join(inputs)}}};\n",
        f"static const {c_type} PARAMS IN_FLASH = {{",
        *record_fields(params, left_out),
        "};\n",
        f"void {function}({c_type} *params) {{",
        "    copy_from_flash(params, &PARAMS, sizeof PARAMS);",
        "}\n",
    ]
    return "\n".join(lines)


def record_fields(
    record: NDArray[Any], left_out: Sequence[str] = (), indent: str = "    "
) -> list[str]:
    names = (name for name in record.dtype.names or () if name not in left_out)
    return [f"{indent}.{name} = {c_initialiser(record[name], indent)}," for name in names]
