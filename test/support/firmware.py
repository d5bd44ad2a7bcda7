"""An export as firmware sees it, and a spacecraft for it that shares no code with the product."""

import ctypes
import re
import shutil
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from spacecraft_mpc.embedded.export import export
from support.tools import call

ONE = 2**30
WORD = ctypes.c_int32


class Input(ctypes.Structure):
    _fields_ = (
        ("attitude", WORD * 4),
        ("rate", WORD * 3),
        ("wheel_speed", WORD * 8),
        ("reference_attitude", WORD * 4),
        ("reference_rate", WORD * 3),
        ("reference_acceleration", WORD * 12),
        ("cone_direction", WORD * 24),
        ("magnetic_field", WORD * 3),
        *((name, WORD) for name in ("disable_wheels", "enable_wheels", "is_invalid")),
    )


class Output(ctypes.Structure):
    _fields_ = (
        ("torque", WORD * 8),
        *((name, WORD) for name in ("status", "failed_wheels", "iterations", "residual")),
        *((name, WORD) for name in ("governor_status", "estimator_status", "latency")),
        ("wheel_speed", WORD * 8),
        ("dipole", WORD * 6),
        *((name, WORD) for name in ("disabled_wheels", "sensor_fault")),
        ("attitude", WORD * 4),
        *((name, WORD * 3) for name in ("rate", "gyro_bias", "tracking_error")),
        *((name, ctypes.c_uint32) for name in ("on_target", "tables_checksum")),
    )


class Library:
    """It knows of the design only what the export's header says."""

    def __init__(self, scenario, folder):
        if scenario:  # else the folder holds an export already
            export(scenario, folder, "adcs")
        call("gcc", "-O1", "-shared", "-fPIC", *folder.glob("*.c"), "-o", folder / "adcs.so")
        self.folder, self.orders = folder, {}
        self.reboot()
        found = re.findall(r"#define ADCS_(\w+)_SCALE \{?([^}/]*)", (folder / "adcs.h").read_text())
        self.scale = {name.lower(): np.array(text.split(","), float) for name, text in found}
        self.output = Output()

    def reboot(self):
        """A fresh copy of the library has none of the old one's RAM."""
        path = self.folder / f"boot{len([*self.folder.glob('*.so')])}.so"
        self.c = ctypes.CDLL(str(shutil.copy(self.folder / "adcs.so", path)))
        self.c.adcs_init()

    def load(self, upload):
        return self.c.adcs_load(upload, len(upload))

    def save(self):
        buffer = ctypes.create_string_buffer(20_000)
        size = self.c.adcs_save(buffer, len(buffer))
        return buffer.raw[:size]

    def restore(self, saved):
        return self.c.adcs_restore(saved, len(saved))

    def follow(self, sample):
        """One step, on the measurements and the target of a simulated one."""
        *sensed, field = (v if v is None else v[:, 0] for v in vars(sample.measured).values())
        target = [v if v is None else v[:, 0] for v in vars(sample.target).values()]
        return self.fly(*sensed, *target[:4], field)

    def fly(
        self,
        attitude,
        rate,
        speeds,
        target,
        target_rate=0.0,
        target_acceleration=0.0,
        cones=None,
        field=None,
    ):
        """The torques in N m, for quaternions and SI units."""
        scale = self.scale
        signals = {"wheel_speed": speeds / scale["wheel_speed"]}
        for name, quaternion in (("attitude", attitude), ("reference_attitude", target)):
            signals[name] = quaternion
            if "angle" in scale:
                signals[name] = Rotation.from_quat(quaternion).as_euler("xyz") / scale["angle"]
        if "rate" in scale:
            signals["rate"] = rate / scale["rate"]
            signals["reference_rate"] = target_rate / scale["rate"]
            signals["reference_acceleration"] = target_acceleration / scale["acceleration"]
        if cones is not None:
            signals["cone_direction"] = np.ravel(cones)
        if field is not None:
            signals["magnetic_field"] = field / scale["magnetic_field"]
        self.input = Input(**self.orders)
        for name, values in signals.items():
            getattr(self.input, name)[: len(values)] = [round(value * ONE) for value in values]
        self.c.adcs_fly(ctypes.byref(self.input), ctypes.byref(self.output))
        return np.array(self.output.torque[: len(speeds)]) * (scale["torque"] / ONE)


@dataclass
class Flown:
    errors: np.ndarray  # rad, at each step
    fullest: float  # of any wheel's speed limit
    attitudes: np.ndarray
    torques: np.ndarray
    outputs: list

    def settling_steps(self, band=1e-3):
        return np.flatnonzero(self.errors > band)[-1] + 1


def fly_export(scenario, folder, target_at=None, disturbance=0.0, events=None):
    """Euler's equations in the body's rate and the wheels' relative speeds, by Runge-Kutta.

    Each event is called with the library, before the step that is its key.
    """
    library, craft, period = Library(scenario, folder), scenario.true_spacecraft, scenario.period
    torques, outputs = [], []
    storing = craft.wheel_axes * craft.wheel_inertia
    inverse = np.linalg.inv(
        np.block([[craft.inertia, storing], [storing.T, np.diag(craft.wheel_inertia)]])
    )

    def slope(state, torque):
        (x, y, z, w), rate, speeds = state[:4], state[4:7], state[7:]
        turning = 0.5 * np.array([[w, -z, y], [z, w, -x], [-y, x, w], [-x, -y, -z]]) @ rate
        (a, b, c), momentum = rate, craft.inertia @ rate + storing @ speeds
        net = disturbance - np.array([[0, -c, b], [c, 0, -a], [-b, a, 0]]) @ momentum
        return np.concatenate([turning, inverse @ np.concatenate([net, torque])])

    start = [scenario.attitudes("initial")[:, 0], scenario["initial.rate"]]
    state, states, targets = np.concatenate([*start, scenario["initial.wheel_speeds"]]), [], []
    for step in range(scenario.steps):
        target = target_at(step * period) if target_at else [scenario.attitudes("reference")[:, 0]]
        states.append(state)
        targets.append(target[0])
        seen = states[max(step - scenario["sensors.delay"], 0)]
        (events or {}).get(step, id)(library)
        torque = library.fly(seen[:4], seen[4:7], seen[7:], *target)
        torques.append(torque)
        outputs.append(Output.from_buffer_copy(library.output))
        assert np.all(np.abs(torque) <= craft.max_torque)
        for h in [period / 2] * 2:
            first = slope(state, torque)
            second = slope(state + h / 2 * first, torque)
            third = slope(state + h / 2 * second, torque)
            state = state + h / 6 * (
                first + 2 * (second + third) + slope(state + h * third, torque)
            )
        state[:4] /= np.linalg.norm(state[:4])
    states = np.array(states)
    errors = (Rotation.from_quat(targets).inv() * Rotation.from_quat(states[:, :4])).magnitude()
    fullest = np.abs(states[:, 7:] / craft.max_speed).max()
    return Flown(errors, fullest, states[:, :4], np.array(torques), outputs)
