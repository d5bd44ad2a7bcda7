import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import Scenario, load_scenario, measure, simulate
from spacecraft_mpc.report.flight import write_report
from spacecraft_mpc.report.time_plots import time_plots
from spacecraft_mpc.simulation.trajectory import allocate
from support.tools import needs, wait_until

HOSTILE = "<img src=x onerror=window.hacked=1>"


@pytest.fixture
def browser(tmp_path):
    webdriver = pytest.importorskip("selenium.webdriver", reason="needs selenium")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    flags = ["headless", "use-angle=swiftshader", "enable-unsafe-swiftshader", "no-first-run"]
    flags += [
        "disable-background-networking",
        "disable-component-update",
        "disable-sync",
        "disable-quic",
    ]
    flags += ["host-resolver-rules=MAP * ~NOTFOUND", f"user-data-dir={tmp_path / 'profile'}"]
    for flag in flags + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@needs("chromium", "chromedriver")
def test_the_report_draws_offline_escapes_text_and_its_slider_turns_the_body(browser, tmp_path):
    names = {"wheels.names": ["</pre></script><script>window.hacked=1</script>", "b", "c", "d"]}
    scenario = load_scenario("wheel_failure", names | {"requirements.settling_time": 5})
    scenario.source = f"{HOSTILE}.yaml"
    write_report(tmp_path / "report.html", scenario, simulate(scenario), [HOSTILE])
    browser.get((tmp_path / "report.html").as_uri())

    def find(selector):
        return browser.find_elements("css selector", selector)

    wait_until(lambda: find("#view canvas") and find("#view .slider-rail-touch-rect"))
    assert find("h1")[0].text == HOSTILE
    assert find("#verdict")[0].text == "Failed its requirement on settling time"
    assert [len(find(f"#plot-{i} .scatterlayer .trace")) for i in range(1, 6)] == [6, 2, 5, 5, 1]
    assert "wheel 2 failed" in find("table")[0].text
    corners = "return document.getElementById('view').data[0].x"
    before = browser.execute_script(corners)
    find("#view .slider-rail-touch-rect")[0].click()
    wait_until(lambda: browser.execute_script(corners) != before)
    assert browser.execute_script("return window.hacked") is None
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []


def turning(angles, targets):
    """A trajectory about x, one row a second."""
    about_x = (Rotation.from_rotvec(np.outer(a, [1, 0, 0])).as_quat() for a in (angles, targets))
    named = dict(zip(("attitude", "target"), about_x, strict=True))
    time = np.arange(float(len(angles)))
    return replace(allocate(len(angles), Scenario()), time=time, reference=named["target"], **named)


def test_settling_is_the_last_entry_and_overshoot_belongs_to_the_last_step():
    flight = turning(
        [0, 1.5, 1, 1, 1.5, 1.4995, 1.6, 1.5005, 1.5], [1, 1, 1, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5]
    )
    metrics = measure(Scenario(), flight)
    assert (metrics.settling_time, metrics.overshoot) == (7, pytest.approx(0.2))
    assert measure(Scenario(), turning([0, 0.5], [1, 1])).settling_time == np.inf


def test_thinning_a_long_flight_keeps_its_peak():
    flight = turning(np.zeros(50_000), np.zeros(50_000))
    flight.torque[31_415, 0] = 0.9
    trace = time_plots(Scenario(), flight)["Wheel torques"].data[0]
    assert len(trace.y) <= 4000
    assert max(trace.y) == 0.9
