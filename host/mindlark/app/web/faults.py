"""Failures on background threads, as errors that a page can show."""

import logging

from mindlark.core import MindlarkError


def explained(error: Exception) -> MindlarkError:
    """A user's mistake stays as it is. Anything else is a bug, and its traceback is logged."""
    if isinstance(error, MindlarkError):
        return error
    logging.getLogger("mindlark.app").error("Unexpected failure", exc_info=error)
    return MindlarkError(
        f"Something unexpected went wrong ({type(error).__name__}: {error}).",
        "The terminal that runs Mindlark has the details.",
    )
