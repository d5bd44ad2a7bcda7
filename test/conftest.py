import os

# Before any node or BLAS thread starts.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and returns its status, stdout and stderr."""
    from spacecraft_mpc.cli.main import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def recorded_run(tmp_path_factory):
    """The folder of a `run` in which a wheel fails."""
    from support.tools import command

    pytest.importorskip("rclpy", reason="needs ROS 2")
    folder = tmp_path_factory.mktemp("recorded") / "run"
    result = command("run", "wheel_failure", "--set", "simulation.duration=30", "--out", folder)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture
def ros(tmp_path):
    """A ROS domain of the test's own, with a probe node in it."""
    pytest.importorskip("rclpy", reason="needs ROS 2")
    from support.ros import bench

    with bench(tmp_path) as own:
        yield own
