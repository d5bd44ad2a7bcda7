"""python -m benchmarks.ros [speed] [latency] [memory]

Lockstep speed, sensor-to-torque latency beside a bare rclpy node, and the nodes' memory.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil

from spacecraft_mpc import Scenario, load_scenario
from spacecraft_mpc.children import start_child, stop_children
from spacecraft_mpc.ros.starting.stack import describe_stack
from spacecraft_mpc.ros.starting.supervisor import (
    local_environment,
    node_command,
    private_domain,
    supervise,
)

from .tables import markdown

_ECHO = """
import rclpy
from sensor_msgs.msg import Imu, JointState
rclpy.init(signal_handler_options=rclpy.signals.SignalHandlerOptions.NO)
node = rclpy.create_node("echo")
torques = node.create_publisher(JointState, "wheel_torques", 10)
answer = lambda imu: torques.publish(JointState(header=imu.header, effort=[1.0]))
node.create_subscription(Imu, "attitude", answer, 10)
rclpy.spin(node)
"""


def fly(name: str, steps: int, record: bool, progress: Callable[[int], object]) -> None:
    scenario = load_scenario(name)
    scenario = scenario.replace({"simulation.duration": steps * scenario.period})
    with tempfile.TemporaryDirectory() as scratch, private_domain() as domain:
        folder = Path(scratch)
        bag = folder / "bag" if record else None
        nodes = describe_stack(scenario, folder, bag=bag, print_progress=True)
        supervise(nodes, local_environment(domain, folder), progress)


def steps_per_second(name: str, record: bool) -> str:
    seen: dict[int, float] = {}
    fly(name, 4000, record, lambda step: seen.setdefault(step, time.monotonic()))
    first, last = min(step for step in seen if step), max(seen)
    return f"{(last - first) / (seen[last] - seen[first]):.0f}"


def speed() -> None:
    names = ("rest_to_rest", "cubesat_6u")
    rows = [[name, *(steps_per_second(name, record) for record in (False, True))] for name in names]
    print(markdown(["Lockstep, steps/s", "three nodes", "and the recorder"], rows))


def memory() -> None:
    marks, sizes = [10_000, 50_000, 99_000], {}

    def sample(step: int) -> None:
        if marks and step >= marks[0]:
            marks.pop(0)
            for child in psutil.Process().children():
                name = child.cmdline()[2].rpartition(".")[2]
                sizes.setdefault(name, []).append(f"{child.memory_info().rss / 1e6:.1f}")

    header = ["Resident MB at step", *(f"{mark:,}" for mark in marks)]
    fly("cubesat_6u", 100_000, True, sample)
    print(markdown(header, ([name, *values] for name, values in sizes.items())))


def round_trips(scenario: Scenario, commands: list[list[str]]) -> np.ndarray:
    """Milliseconds from publishing each attitude to hearing its torque, after a warm-up."""
    import rclpy
    from sensor_msgs.msg import Imu, JointState

    children = [start_child(command) for command in commands]
    rclpy.init()
    node, sent, delays = rclpy.create_node("sensors"), {}, []
    attitudes = node.create_publisher(Imu, "attitude", 10)
    speeds = node.create_publisher(JointState, "wheel_speeds", 10)

    def measure() -> None:
        imu = Imu()
        imu.header.stamp = node.get_clock().now().to_msg()
        sent[imu.header.stamp.nanosec] = time.perf_counter()
        speeds.publish(JointState(header=imu.header, name=scenario.wheel_names, velocity=[0.0] * 4))
        attitudes.publish(imu)

    def hear(torque: JointState) -> None:
        if any(torque.effort) and (start := sent.pop(torque.header.stamp.nanosec, None)):
            delays.append(time.perf_counter() - start)

    node.create_subscription(JointState, "wheel_torques", hear, 10)
    node.create_timer(scenario.period, measure)
    executor = rclpy.executors.SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while len(delays) < 3100:
            executor.spin_once()
    finally:
        stop_children(children)
        executor.shutdown()
        rclpy.shutdown()
    return 1e3 * np.array(delays[100:])


def latency() -> None:
    scenario = load_scenario("cubesat_6u", {"controller.period": 0.02, "simulation.clock": "wall"})
    with tempfile.TemporaryDirectory() as scratch, private_domain() as domain:
        os.environ.update(local_environment(domain, Path(scratch)))
        stack = list(map(node_command, describe_stack(scenario, Path(scratch), simulated=False)))
        peers = {"governor and controller": stack, "a bare echo": [[sys.executable, "-c", _ECHO]]}
        rows = [
            [name, *(f"{ms:.1f}" for ms in np.percentile(round_trips(scenario, nodes), [50, 99]))]
            for name, nodes in peers.items()
        ]
    print(markdown(["Sensor to torque at 50 Hz, ms", "median", "p99"], rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, latency, memory)}
    for choice in sys.argv[1:] or parts:
        parts[choice]()
