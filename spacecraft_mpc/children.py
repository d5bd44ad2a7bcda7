"""Child processes that never outlive this one."""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

LAUNCHER = "SPACECRAFT_MPC_LAUNCHER"
"""The variable that tells a node which parent it must not outlive."""

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def start_child(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Start a child in a session of its own, so that Ctrl-C reaches it only through us."""
    options.setdefault("stdin", subprocess.DEVNULL)
    follow = partial(follow_parent, os.getpid())
    return subprocess.Popen(command, start_new_session=True, preexec_fn=follow, **options)


def follow_parent(parent: int) -> None:
    """In a child: ask for SIGTERM when the parent dies."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
    if os.getppid() != parent:
        os._exit(1)


def stop_children(children: Sequence["subprocess.Popen[bytes]"], patience: float = 5.0) -> None:
    """Ask them all to stop, and kill any that has not within `patience` seconds."""
    for child in children:
        child.terminate()
        child.send_signal(signal.SIGCONT)  # a stopped process could not act on the request
    for child in children:
        try:
            child.wait(patience)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
