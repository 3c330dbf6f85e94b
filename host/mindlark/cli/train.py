"""mindlark train"""

from typing import Any

from mindlark.cli import training_flags as flags
from mindlark.cli.common import JsonFlag, say
from mindlark.cli.score_text import describe_board, print_no_score, print_score


@flags.with_training_flags
def train(
    files: flags.FilesArgument,
    output: flags.ModelOutputFlag,
    options: dict[str, Any],
    json: JsonFlag = False,
) -> None:
    """Fit a model, score it on held-out data, and save it."""
    from mindlark.decoding.model_file import save_model
    from mindlark.tasks.descriptions import describe_task
    from mindlark.training import api

    flags.refuse_to_replace_other_files(output)
    model = api.train(files, **options)
    save_model(model, output)
    board_score, board_line = describe_board(model)
    saved = {"model": str(output), "channels": model.channels, "board": board_score}
    if model.score is None:
        print_no_score(model.settings["unscored"], saved, json)
    else:
        print_score(model.score | saved, json)
    if not json:
        if describe_task(model.task).on_recorder:
            say(board_line)
        parts = model.settings.get("parts", ())
        used = [name for part in parts for name in part["channels"]] or model.channels
        say(f"\nSaved {output}: {model.pipeline} on {', '.join(used)}.")
