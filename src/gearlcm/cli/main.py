"""The `gearlcm` command. Each module of `commands` adds one subcommand through its `register`."""

import argparse
import atexit
import ctypes
import errno
import gc
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module

from gearlcm.cli import commands
from gearlcm.cli.streams import drop_unwritable, flush_output, prepare_streams, tell
from gearlcm.support.errors import GearError, InputError, collect_warnings
from gearlcm.support.version import __version__

DONE, FAILED, BAD_INPUT = 0, 1, 2
THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
OBJECTS_PER_COLLECTION = 100_000  # far fewer make the garbage collector a tenth of the start-up
M_TRIM_THRESHOLD, M_MMAP_MAX = -1, -4  # from malloc.h
KEPT_BYTES = 2**30


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input, 1 anything else."""
    _tune_process()
    prepare_streams()
    cause = ""
    with collect_warnings() as messages:
        try:
            status, cause = _outcome(arguments)
        finally:
            for message in messages:
                tell("warning", message)
            if cause:
                tell("error", cause)
            drop_unwritable()
    return status


def _tune_process() -> None:
    """Only in a process of our own, where NumPy has yet to load."""
    if "numpy" not in sys.modules:
        for name in THREAD_LIMITS:  # BLAS starts a spinning thread per core; small solves only lose by them
            os.environ.setdefault(name, "1")
        gc.set_threshold(OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)  # the last collection would only walk through the libraries
        _keep_freed_memory()


def _keep_freed_memory() -> None:
    """GNU's allocator returns each large array to the system, and the next one waits for fresh pages."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_MMAP_MAX, 0)
        mallopt(M_TRIM_THRESHOLD, KEPT_BYTES)


def _outcome(arguments: Sequence[str] | None) -> tuple[int, str]:
    """Run the command. Returns its exit status and the cause of a failure."""
    try:
        options = _parser().parse_args(arguments)
        options.run(options)
        flush_output()
    except GearError as error:
        return BAD_INPUT if isinstance(error, InputError) else FAILED, str(error)
    except BrokenPipeError:  # the reader has seen enough
        return FAILED, ""
    except OSError as error:
        path = error.filename2 or error.filename
        if path is None and error.errno in (errno.ENOSPC, errno.EFBIG):  # our own files carry their names
            path = "standard output"
        return FAILED, f"{path}: {error.strerror}" if path else error.strerror or str(error)
    except MemoryError:
        return FAILED, "out of memory: lower solver.refinement or solver.positions, or solve fewer points"
    except KeyboardInterrupt:
        return FAILED, "interrupted"
    return DONE, ""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gearlcm",
        description="Load sharing, transmission error and efficiency of loaded gear pairs.",
        epilog="To start: gearlcm example reference > case.toml, then gearlcm run case.toml",
    )
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}").register(subparsers)
    return parser
