"""Starting, watching and stopping the stack's processes, without ROS's launch system."""

import importlib.util
import os
import random
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...children import start_child, stop_children
from ...errors import FlightError, InputError
from .stack import NodeSpec

_DOMAINS = range(1, 102)  # higher ones would take ports from Linux's ephemeral range
_POLL_PERIOD = 0.1  # s
# `python -m` looks in its working folder first, where it must find this very package.
_IMPORT_ROOT = Path(__file__).absolute().parents[3]


def require_ros() -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise InputError(
            'ROS 2 was not found: source a ROS installation, or pip install ".[standalone]". '
            "`simulate` flies the same loop without it"
        )


@contextmanager
def private_domain() -> Iterator[int]:
    """A ROS domain that is neither the shell's nor that of another run on this host."""
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        # The claim is a bound, silent TCP port, which the system frees however we exit.
        with socket.socket() as claim:
            try:
                claim.bind(("127.0.0.1", 7400 + 250 * domain))
            except OSError:
                continue
            yield domain
            return
    raise FlightError("every ROS domain on this host is taken")


def local_environment(domain: int, log_folder: Path) -> dict[str, str]:
    """This process's environment, with ROS kept to one domain on this host."""
    environment = {key: value for key, value in os.environ.items() if key != "ROS_STATIC_PEERS"}
    if os.environ.get("ROS_DISTRO") == "humble":
        environment["ROS_LOCALHOST_ONLY"] = "1"
    return environment | {
        "ROS_DOMAIN_ID": str(domain),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_LOG_DIR": str(log_folder),
        "OPENBLAS_NUM_THREADS": "1",  # idle threads would spin on the cores that the nodes need
    }


def node_command(node: NodeSpec) -> list[str]:
    files = [word for path in node.parameter_files for word in ("--params-file", str(path))]
    module = f"spacecraft_mpc.ros.nodes.{node.executable}"
    return [sys.executable, "-m", module, "--ros-args", *files]


def supervise(
    nodes: Sequence[NodeSpec], environment: dict[str, str], progress: Callable[[int], object]
) -> int | None:
    """Run the nodes until the flight ends. Returns the signal that cut it short, if one did.

    Raises FlightError, or InputError for a node that refused its input, naming the node.
    """
    signals: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: signals.append(number))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    }
    children: dict[NodeSpec, subprocess.Popen[bytes]] = {}
    try:
        for node in nodes:
            output = subprocess.PIPE if node.ends_flight else None
            command = node_command(node)
            children[node] = start_child(command, cwd=_IMPORT_ROOT, env=environment, stdout=output)
        [steps] = [child.stdout for child in children.values() if child.stdout]
        with steps:
            while not signals and not _has_ended(children):
                if select.select([steps], [], [], _POLL_PERIOD)[0]:
                    _report_progress(os.read(steps.fileno(), 4096), progress)
            _stop_in_order(children)
            _report_progress(steps.read(), progress)
    finally:
        _stop_in_order(children)
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if not signals:
        _has_ended({node: child for node, child in children.items() if child.returncode})
    return signals[0] if signals else None


def _report_progress(output: bytes, progress: Callable[[int], object]) -> None:
    for word in output.split():
        if word.isdigit():
            progress(int(word))


def _stop_in_order(children: "dict[NodeSpec, subprocess.Popen[bytes]]") -> None:
    """The simulator first, so that no step is begun in vain; the recorder last."""
    stop_children([child for node, child in children.items() if node.ends_flight])
    stop_children([child for node, child in children.items() if node.name != "recorder"])
    stop_children(list(children.values()), patience=30.0)


def _has_ended(children: "dict[NodeSpec, subprocess.Popen[bytes]]") -> bool:
    for node, child in children.items():
        status = child.poll()
        if status is None:
            continue
        if status == 0 and node.ends_flight:
            return True
        if status == 2:
            raise InputError(f"the {node.name} node refused its input")
        how = f"killed by {signal.Signals(-status).name}" if status < 0 else f"exit status {status}"
        raise FlightError(f"the {node.name} node died ({how})")
    return False
