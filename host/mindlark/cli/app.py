"""`mindlark app`"""

import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from mindlark.cli.common import JsonFlag, print_json, say, stopping_cleanly, warn
from mindlark.cli.source_flags import ChannelsFlag
from mindlark.cli.trace_flag import traceable

_EVERY_INTERFACE = "0.0.0.0"


@traceable
def app(
    source: Annotated[
        str | None, typer.Option("--source", help="Connect to this source or file at once.")
    ] = None,
    channels: ChannelsFlag = None,
    port: Annotated[
        int | None,
        typer.Option("--port", min=0, max=65535, help="Default: 8765, or else a free one."),
    ] = None,
    data_dir: Annotated[
        Path, typer.Option("--data-dir", help="Where recordings and models are kept.")
    ] = Path("~/Mindlark"),
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")] = False,
    lan: Annotated[
        bool, typer.Option("--lan", help="Let other devices on your network in, with a token.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit the headset, then switch LEDs by looking or imagining, in the browser."""
    from mindlark.core.extras import import_extra

    for package in ("starlette", "uvicorn", "wsproto"):
        import_extra(package, "app", "The app")

    import secrets
    import threading
    import webbrowser

    from mindlark.app.bench.workbench import Workbench
    from mindlark.app.web.data_folder import DataFolder
    from mindlark.app.web.server import LOOPBACK, AppServer, network_address
    from mindlark.core.channels import parse_channels

    address, token = (_EVERY_INTERFACE, secrets.token_urlsafe(16)) if lan else (LOOPBACK, None)
    with (
        stopping_cleanly(),
        closing(Workbench(DataFolder(data_dir))) as bench,
        AppServer(bench, port, address, token) as server,
    ):
        if source is not None:
            bench.connect(source, None if channels is None else parse_channels(channels))
        lan_url = server.url(network_address()) if lan else None
        if as_json:
            print_json({"url": server.url(), "lan_url": lan_url, "data_dir": str(bench.data.root)})
        else:
            say(server.url())
            if lan_url:
                say(f"On other devices, unencrypted: {lan_url}")
            warn(f"Recordings and models are kept in {bench.data.root}. Press Ctrl+C to stop.")
        if not (no_open or as_json) and sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=(server.url(),), daemon=True).start()
        server.wait()
