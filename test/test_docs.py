import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import spacecraft_mpc
from spacecraft_mpc.core.status import EstimatorStatus, GovernorStatus, Status
from spacecraft_mpc.scenario import shipped_scenarios
from spacecraft_mpc.scenario.reference import reference_page
from support.tools import ROOT, call, needs

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


@needs("cmake", "arm-none-eabi-gcc", "qemu-system-arm")
def test_the_tutorials_commands_work(tmp_path):
    pytest.importorskip("rclpy", reason="needs ROS 2")
    (tmp_path / "my_sat.yaml").write_text(*blocks("tutorial.md", "yaml"))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "".join(blocks("tutorial.md", "sh"))
    output = call("bash", "-ec", script, cwd=tmp_path, env=os.environ | {"PATH": path})
    assert "200 of 200 runs passed" in output
    assert "self-test: passed" in output
    settling_time = re.search(r"settling time +(\S+)", output)[1]
    assert f"settled to 0.001 rad in {settling_time} s" in output
    assert output.count("Identical") == 2


def test_the_python_example_works_and_the_public_api_is_as_documented():
    [example] = blocks("scenarios.md", "python")
    assert subprocess.check_output([sys.executable, "-c", example], text=True).endswith(
        "(401, 4)\n"
    )
    public = set(spacecraft_mpc.__all__) - {"__version__"}
    assert all(f"`{name}`" in page("scenarios.md") for name in public)


@pytest.mark.parametrize("name", ["cones.md", "orbit.md"])
def test_a_pages_scenario_flies(name, cli, tmp_path):
    (tmp_path / "given.yaml").write_text(*blocks(name, "yaml"))
    assert cli("simulate", tmp_path / "given.yaml")[0] == 0


def test_the_parameter_page_is_current():
    assert page("parameters.md") == reference_page()


def test_every_flag_and_shipped_scenario_is_documented():
    for flag in (*Status, *GovernorStatus, *EstimatorStatus):
        assert f"| `{flag.name.lower()}` | {flag.value:#x} |" in page("flight.md") + page(
            "estimator.md"
        )
    assert all(f"`{name}`" in page("scenarios.md") for name in shipped_scenarios())


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        target = path.parent / file if file else path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_ros_and_python_state_the_same_version():
    assert f"<version>{spacecraft_mpc.__version__}<" in (ROOT / "package.xml").read_text()
