"""Governor and controller on a clock that the test owns."""

import numpy as np

from spacecraft_mpc import load_scenario
from support.ros import SECOND, imu, joints

SCENARIO = load_scenario("large_slew", {"simulation.clock": "wall"})
PERIOD = SECOND // 2


class Rig:
    """A spacecraft that is held still, so that a working controller never rests."""

    def __init__(self, ros, scenario=SCENARIO, **options):
        self._scenario = scenario
        self.ros, self.now, self._options = ros, 1000 * SECOND, options
        self.torques, self.diagnostics = ros.listen("wheel_torques"), ros.listen("/diagnostics")
        self.nodes = {name: self.start(name) for name in ("governor", "controller")}
        for topic in ("/clock", "attitude", "wheel_speeds"):
            ros.publisher(topic, subscribers=2)

    def start(self, name):
        return self.ros.start(
            name, self._scenario, "-p", "use_sim_time:=true", *self._options.get(name, ())
        )

    def advance(self, periods=1, silent=(), speed=0.0):
        for _ in range(round(4 * periods)):
            self.now += PERIOD // 4
            self.ros.tick(self.now)
            self.ros.spin(0.015)
            speeds = joints(self.now, velocity=[speed, 0.0, 0.0])
            for topic, message in (("wheel_speeds", speeds), ("attitude", imu(self.now))):
                if topic not in silent:
                    self.ros.publish(topic, message)

    def is_driving(self):
        return bool(self.torques) and any(self.torques[-1].effort)

    def until_driving(self):
        count = len(self.torques)
        self.ros.until(lambda: self.advance() or (len(self.torques) > count and self.is_driving()))

    def check(self):
        assert np.all(np.abs([message.effort for message in self.torques]) <= 1.0)
        assert all(node.poll() is None for node in self.nodes.values())
