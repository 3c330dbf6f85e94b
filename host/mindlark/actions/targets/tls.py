"""Checking a server's certificate, and saying why a connection failed."""

import os
import ssl
from pathlib import Path

from mindlark.actions.action import Action
from mindlark.actions.targets.base import mistake
from mindlark.core import on_failure
from mindlark.core.errors import AbsentError


class _TidySocket(ssl.SSLSocket):
    """paho leaves a socket open if its handshake fails, and it is tried again and again."""

    def do_handshake(self, block: bool = False) -> None:
        with on_failure(self.close):
            super().do_handshake(block)


def tls_context(action: Action, folder: Path, is_secure: bool) -> ssl.SSLContext | None:
    """It trusts the action's `ca_file`, or else the system's authorities."""
    name = action.settings.get("ca_file")
    if not is_secure:
        if name:
            remedy = "Start the address with mqtts:// or https://."
            raise mistake(action, "This address does not use TLS.", remedy, "ca_file")
        return None
    try:
        context = ssl.create_default_context(cafile=name and folder / os.path.expanduser(name))
    except OSError:
        remedy = "Give the path of a PEM file, from the folder of the actions file."
        raise mistake(action, f"Cannot read a certificate in {name}.", remedy, "ca_file") from None
    context.sslsocket_class = _TidySocket
    return context


def unreachable(name: str, error: Exception) -> AbsentError:
    if isinstance(error, ssl.SSLCertVerificationError):
        return AbsentError(
            f"The certificate of {name} is not trusted: {error.verify_message.rstrip('.')}.",
            "Use the host name that it was made for, and give its authority as ca_file.",
        )
    # Not the error's text, in which a server may repeat what it was sent.
    reason = getattr(error, "strerror", None) or type(error).__name__
    return AbsentError(
        f"{name} does not answer ({'timed out' if isinstance(error, TimeoutError) else reason}).",
        "Check its address, its port and whether it uses TLS. Its actions are dropped meanwhile.",
    )
