"""A textbook multiplicative Kalman filter in double precision, with its full 6 by 6 covariance."""

import numpy as np
from scipy.spatial.transform import Rotation

from spacecraft_mpc.design.navigation.estimator import noise_model
from spacecraft_mpc.flight.assembly import computer_without_qp
from spacecraft_mpc.simulation.loop import Loop


class Mekf:
    def __init__(self, scenario):
        self.noise, angle_step, bias_step, first_bias = noise_model(scenario)
        self.period, steps = scenario.period, scenario.periods_between("attitude")
        self.wander = np.diag(np.repeat([angle_step**2, bias_step**2], 3)) / steps
        self.covariance = np.diag(np.repeat([self.noise**2, first_bias**2], 3))
        self.attitude, self.bias, self.gyro, self.sample = None, np.zeros(3), None, None

    def step(self, sample, gyro):
        if self.attitude is None:
            self.attitude = Rotation.from_quat(sample)
        else:
            self._propagate(0.5 * (gyro + self.gyro) - self.bias)
            if np.any(sample != self.sample):
                self._correct(Rotation.from_quat(sample))
        self.gyro, self.sample = gyro, sample
        return self.attitude

    def _propagate(self, rate):
        turn, transition = Rotation.from_rotvec(rate * self.period), np.eye(6)
        self.attitude = self.attitude * turn
        transition[:3] = np.hstack([turn.as_matrix().T, -self.period * np.eye(3)])
        self.covariance = transition @ self.covariance @ transition.T + self.wander

    def _correct(self, sample):
        surprise = self.covariance[:3, :3] + self.noise**2 * np.eye(3)
        gain = np.linalg.solve(surprise, self.covariance[:3]).T
        change = gain @ (self.attitude.inv() * sample).as_rotvec()
        self.attitude = self.attitude * Rotation.from_rotvec(change[:3])
        self.bias = self.bias + change[3:]
        self.covariance = self.covariance - gain @ self.covariance[:3]


def estimation_errors(scenario):
    """(steps, 2): those of the core's estimator and of the filter, on one flight's samples."""
    ours, theirs, errors = computer_without_qp(scenario), Mekf(scenario), []
    for sample in Loop([scenario]):
        seen, truth = sample.measured, Rotation.from_quat(sample.state.attitude[:, 0])
        estimates = (
            Rotation.from_quat(ours.estimate(seen.attitude, seen.rate)[0][:, 0]),
            theirs.step(seen.attitude[:, 0], seen.rate[:, 0]),
        )
        errors.append([(truth.inv() * estimate).magnitude() for estimate in estimates])
    return np.array(errors)
