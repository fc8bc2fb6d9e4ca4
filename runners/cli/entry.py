"""The command line."""

import atexit
import gc
import os
import signal
import sys

import pbcexp
from pbcexp.base import warmup

from ..streams import unread_output_allowed
from .help import HELP

FAILED, INTERRUPTED = 1, 130


@unread_output_allowed()
def main() -> None:
    arguments = sys.argv[1:]
    if {"-h", "--help"} & set(arguments):
        print(HELP, end="")
    elif "--version" in arguments:
        print(f"pbcexp {pbcexp.__version__}")
    else:
        # Collecting while the libraries load, and again at exit, takes a quarter of a short run.
        gc.set_threshold(200_000)
        warmup.spares_collector = True
        atexit.register(gc.freeze)
        with warmup.imports_counted():
            sys.exit(_guarded(arguments))


def _guarded(arguments: list[str]) -> int:
    from ..messages import explain, say

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a scheduler's stop is a Ctrl-C
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
    is_command = arguments[:1] in (["upload"], ["merge"], ["ui"], ["warm"])
    try:
        if is_command:
            from .commands import run_command

            run_command(arguments)
            return 0
        return 0 if _run_hydra(arguments) else FAILED
    except KeyboardInterrupt:
        kept = "Finished results are kept. Add resume=true to do only the rest."
        say("interrupted", "Run it again to do the rest." if is_command else kept)
        return INTERRUPTED
    except Exception as error:
        say("error", explain(error))
        return FAILED


def _run_hydra(arguments: list[str]) -> bool:
    import hydra

    from .. import job, schema
    from ..sweeps import composing, sweep
    from .arguments import prepared

    os.environ["HYDRA_FULL_ERROR"] = "1"  # so that errors come here, to be explained
    sys.argv[1:] = prepared(arguments)
    schema.register()
    sweep.current = None
    application = hydra.main("pkg://pbcexp.conf", "config", version_base="1.3")(job.run)
    try:
        with composing.composed_once():
            application()
    except BaseException as error:
        if sweep.current:
            sweep.current.finish(stopped_by=error)
        raise
    return sweep.current.finish() if sweep.current else True
