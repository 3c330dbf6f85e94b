"""mindlark prior"""

from mindlark.cli import training_flags as flags
from mindlark.cli.common import JsonFlag, print_json, say
from mindlark.cli.file_flags import BrainFlowBoardFlag, ChannelNamesFlag, FileRateFlag


def prior(
    files: flags.FilesArgument,
    output: flags.ModelOutputFlag,
    events: flags.EventsFlag = None,
    channels: flags.ChannelsFlag = None,
    rate: FileRateFlag = None,
    channel_names: ChannelNamesFlag = None,
    brainflow_board: BrainFlowBoardFlag = None,
    json: JsonFlag = False,
    rest: flags.RestFlag = None,
) -> None:
    """Build a population prior from many people's recordings, one folder a person."""
    from mindlark.decoding.model_file import save_model
    from mindlark.training.imagery.prior_building import build_prior

    flags.refuse_to_replace_other_files(output)
    people = {
        str(folder): [file for file in files if file.resolve().parent == folder]
        for folder in dict.fromkeys(file.resolve().parent for file in files)
    }
    model = build_prior(
        list(people.values()),
        events=events,
        channels=channels,
        rate_hz=rate,
        channel_names=channel_names,
        board=brainflow_board,
        rest=rest,
    )
    save_model(model, output)
    if json:
        print_json({"model": str(output), "people": len(people), "channels": model.channels})
    else:
        say(f"Saved {output}: a prior from {len(people)} people on {', '.join(model.channels)}.")
