"""Every scenario parameter, declared once.

Validation, the nodes' ROS parameters and docs/parameters.md are all made from this table.
"""

from functools import partial
from math import pi

from .dates import tidy_date
from .parameter import Kind, Parameter
from .tle import tidy_tle

FORMAT_VERSION = 1
MIN_WHEELS, MAX_WHEELS = 3, 8
MAX_HORIZON = 50
MAX_DELAY = 10
MAX_MOVES = {"flight": 4, "paper": 10}
MAX_POLYTOPE_ROWS = 8
MAX_CONES = 8
MAX_TORQUERS = 6
_DIRECTIONS = ("nadir", "sun", "site", "velocity", "normal")
CONE_KINDS = ("keep_out", "keep_in")
MAX_STEPS = 2_000_000
_SMALL = 1e-12


def _flag(key: str, default: bool, description: str) -> Parameter:
    return Parameter(key, Kind.BOOLEAN, default, description)


def _choice(key: str, choices: tuple[str, ...], description: str) -> Parameter:
    return Parameter(key, Kind.TEXT, choices[0], description, choices=choices)


_integer = partial(Parameter, kind=Kind.INTEGER, minimum=0)
_number = partial(Parameter, kind=Kind.NUMBER, default=None, minimum=0.0)
_list = partial(Parameter, kind=Kind.NUMBERS, default=None)
_vector = partial(_list, lengths=(3,))
_per_axis = partial(_list, lengths=(1, 3))
_per_wheel = partial(_list, per_wheel=True)
_inertia = partial(_list, unit="kg m^2", lengths=(3, 9), row_length=3)
_quaternion = partial(_list, lengths=(4,))
_ZERO = (0.0, 0.0, 0.0)


# fmt: off
def _cones(kind: str, verb: str) -> tuple[Parameter, ...]:
    section = f"constraints.{kind}"
    return (
        _list(f"{section}.body", row_length=3,
              description=f"For each cone, the axis in the body frame that must {verb} it."),
        _list(f"{section}.direction", row_length=3, description="Each cone's inertial axis."),
        _list(f"{section}.angle", unit="rad", minimum=1e-3, maximum=pi - 1e-3,
              description="Each cone's half-angle."),
        Parameter(f"{section}.source", Kind.TEXTS, None,
                  choices=("fixed", "sun", "nadir", "velocity"),
                  description="What each cone's axis follows. Default: fixed, on its direction."),
    )


_TABLE = (
    _integer("format_version", default=FORMAT_VERSION, minimum=1,
             description="Version of the scenario format."),

    _inertia("spacecraft.inertia", default=(3050.0, 1550.0, 2050.0), live=True,
             description="Inertia with the wheels locked: 3 principal values, or 9 row by row."),
    _vector("spacecraft.free_axis",
            description="For a turntable or a wire: the one axis that the body can turn about. "
                        "Default: it turns freely."),

    _list("wheels.axes", default=(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0), row_length=3,
          description="Spin axes in the body frame, 3 numbers a wheel. They are normalised."),
    Parameter("wheels.names", Kind.TEXTS, None, per_wheel=True,
              description="Joint names in messages. Default: wheel_1, wheel_2 and so on."),
    _per_wheel("wheels.inertia", default=(50.0,), unit="kg m^2", minimum=_SMALL, live=True,
               description="Rotor inertia about the spin axis."),
    _per_wheel("wheels.max_momentum", unit="N m s", minimum=_SMALL,
               description="Momentum at the speed limit, in place of the inertia or that limit."),
    _per_wheel("wheels.max_torque", default=(1.0,), unit="N m", minimum=_SMALL, live=True,
               description="Motor torque limit."),
    _per_wheel("wheels.max_speed", default=(10.0,), unit="rad/s", minimum=1e-6, live=True,
               description="Speed limit, relative to the body."),
    _per_wheel("wheels.max_torque_rate", unit="N m/s", minimum=_SMALL, live=True,
               description="Limit on the change of commanded torque. Default: none."),
    _per_wheel("wheels.coulomb_friction", default=(0.0,), unit="N m", minimum=0.0,
               description="Constant bearing drag."),
    _per_wheel("wheels.viscous_friction", default=(0.0,), unit="N m s", minimum=0.0,
               description="Bearing drag per unit of speed."),
    _choice("wheels.command", ("torque", "speed"), "What the drives are sent."),
    _per_wheel("wheels.time_constant", default=(0.0,), unit="s", minimum=0.0, maximum=600.0,
               description="First-order lag of the torque or, with speed commands, of the speed."),
    _per_wheel("wheels.torque_at_max_speed", unit="N m", minimum=0.0, live=True,
               description="The limit falls linearly with speed, to this. Default: no fall."),

    _list("magnetorquers.max_dipole", unit="A m^2", minimum=1e-6,
          description="The limit of all, or of each. Default: there are none."),
    _list("magnetorquers.axes", default=(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0), row_length=3,
          description="Their axes in the body frame, 3 numbers each. They are normalised."),
    _number("magnetorquers.gain", unit="1/s", minimum=1e-9, maximum=10.0,
            description="Decay rate of the momentum across the field. Default: derived."),

    Parameter("orbit.tle", Kind.TEXTS, None, tidy=tidy_tle,
              description="Two-line elements, with or without a name. Default: no orbit."),
    _number("orbit.altitude", unit="m", minimum=1e5, maximum=4e8,
            description="Of a circle in place of a TLE, above the equator."),
    _number("orbit.inclination", default=0.0, unit="rad", maximum=pi, description="The circle's."),
    _number("orbit.raan", default=0.0, unit="rad", minimum=-7.0, maximum=7.0,
            description="The right ascension of its ascending node."),
    _number("orbit.phase", default=0.0, unit="rad", minimum=-7.0, maximum=7.0,
            description="The angle past that node at the start."),
    Parameter("orbit.start", Kind.TEXT, None, tidy=tidy_date,
              description="UTC at the start. Default: the TLE's epoch, or the first of 2026."),
    _choice("orbit.solar_activity", ("mean", "quiet", "active"), "It sets the air's density."),
    _number("orbit.air_density", unit="kg/m^3", maximum=1e-6,
            description="A constant one in its place."),

    _vector("initial.rpy", unit="rad",
            description="Attitude at the start, as roll, pitch and yaw. Default: zero."),
    _quaternion("initial.quaternion", description="The same as x, y, z, w."),
    _vector("initial.rate", default=_ZERO, unit="rad/s", minimum=-20.0, maximum=20.0,
            description="Body rate at the start."),
    _per_wheel("initial.wheel_speeds", default=(0.0,), unit="rad/s",
               description="Wheel speeds at the start."),

    _vector("reference.rpy", unit="rad",
            description="Target attitude from the start. Default: zero."),
    _quaternion("reference.quaternion", description="The same as x, y, z, w."),
    _list("reference.waypoints.times", unit="s", minimum=0.0,
          description="Increasing times at which the target steps to the next waypoint."),
    _list("reference.waypoints.rpy", unit="rad", row_length=3,
          description="One attitude a waypoint."),
    _list("reference.waypoints.quaternion", row_length=4,
          description="The same as rows of x, y, z, w."),
    _per_axis("reference.sinusoid.amplitude", default=_ZERO, unit="rad", minimum=-pi, maximum=pi,
              description="Sinusoids added to the target's roll, pitch and yaw."),
    _per_axis("reference.sinusoid.period", default=(100.0,) * 3, unit="s", minimum=1e-3,
              description="Period of each sinusoid."),
    _per_axis("reference.sinusoid.phase", default=_ZERO, unit="rad",
              description="Phase of each sinusoid at the start."),
    Parameter("reference.pointing.target", Kind.TEXTS, None, choices=_DIRECTIONS,
              description="What to point at, or a timeline of these. `normal` is the orbit's."),
    _list("reference.pointing.times", unit="s", minimum=0.0,
          description="When each target begins. The first may be left out, for zero."),
    _list("reference.pointing.axis", default=(0.0, 0.0, 1.0), row_length=3,
          description="The body axis to point: one for all targets, or one for each."),
    Parameter("reference.pointing.second_target", Kind.TEXTS, None, choices=_DIRECTIONS,
              description="Fixes the turn about that axis. Default: normal for the Sun, nadir for "
                          "the velocity, and else velocity."),
    _list("reference.pointing.second_axis", row_length=3,
          description="The body axis to bring nearest to it. Default: the first that is most "
                      "across the axis."),
    _number("reference.pointing.site.latitude", unit="rad", minimum=-pi / 2, maximum=pi / 2,
            description="Of a ground site, on WGS 84."),
    _number("reference.pointing.site.longitude", unit="rad", minimum=-2 * pi, maximum=2 * pi,
            description="East of Greenwich."),
    _number("reference.pointing.site.altitude", default=0.0, unit="m", minimum=-1e3, maximum=1e5,
            description="Above the ellipsoid."),
    _number("reference.pointing.site.min_elevation", default=0.0, unit="rad", maximum=pi / 2,
            description="From which the report counts a pass."),

    _flag("constraints.wheel_speed", True,
          "Whether the controller holds the wheels' speed limits. The plant always does."),
    _per_axis("constraints.max_rate", unit="rad/s", minimum=1e-9, live=True,
              description="Body rate limit about each axis. Default: none."),
    _per_axis("constraints.max_rpy", unit="rad", minimum=-pi, maximum=pi, live=True,
              description="Upper corner of the attitude inclusion zone. Default: no zone."),
    _per_axis("constraints.min_rpy", unit="rad", minimum=-pi, maximum=pi, live=True,
              description="Lower corner of the zone. Default: the upper corner, negated."),
    *_cones("keep_out", "stay out of"),
    *_cones("keep_in", "stay within"),
    _list("constraints.polytope.c", row_length=6,
          description="Paper formulation: C of lower <= C x + D u <= upper, where x is roll, "
                      "pitch, yaw and the wheel speeds. Default: zero."),
    _list("constraints.polytope.d", row_length=3, description="D. Default: zero."),
    _list("constraints.polytope.lower", description="Lower bound of each row. Default: none."),
    _list("constraints.polytope.upper", description="Upper bound of each row. Default: none."),

    _inertia("plant.inertia", description="The true inertia. Default: spacecraft.inertia."),
    _list("plant.wheel_axes", row_length=3,
          description="The true spin axes. Default: wheels.axes."),
    _vector("plant.external_torque", default=_ZERO, unit="N m",
            description="Constant torque in the body frame."),
    _vector("plant.imbalance", default=_ZERO, unit="kg m",
            description="On an air bearing: mass times the offset of its centre from the pivot, in "
                        "the body frame. Gravity is along inertial -z."),
    _flag("plant.gravity_gradient", True, "Whether it acts, in orbit."),
    _vector("plant.box", unit="m", minimum=0.0, maximum=1e3,
            description="The edges of the box that air and sunlight press on. Default: none."),
    _vector("plant.centre_of_mass", default=_ZERO, unit="m", description="From the box's centre."),
    _number("plant.drag_coefficient", default=2.2, maximum=10.0, description="Of the box."),
    _number("plant.specular", default=0.2, maximum=1.0,
            description="The share of sunlight that it reflects as a mirror does."),
    _number("plant.diffuse", default=0.2, maximum=1.0, description="The share that it scatters."),
    _vector("plant.residual_dipole", default=_ZERO, unit="A m^2",
            description="The spacecraft's own, in the body frame."),
    _per_wheel("plant.wheel_time_constant", unit="s", minimum=0.0, maximum=600.0,
               description="The true lag. Default: wheels.time_constant."),
    _integer("plant.delay", default=None, unit="periods", maximum=2 * MAX_DELAY,
             description="The true delay. Default: sensors.delay."),
    _number("plant.noise_scale", default=1.0, maximum=100.0,
            description="The true noise, as a multiple of that declared under sensors."),

    _number("sensors.attitude_noise", default=0.0, unit="rad", maximum=0.5,
            description="Standard deviation of an attitude sample, per axis."),
    _number("sensors.rate_noise", default=0.0, unit="rad/s", maximum=1.0,
            description="Standard deviation of a gyro sample, per axis."),
    _per_axis("sensors.rate_bias", default=_ZERO, unit="rad/s", minimum=-1.0, maximum=1.0,
              description="Gyro bias. The design uses its size alone."),
    _number("sensors.wheel_speed_noise", default=0.0, unit="rad/s",
            description="Standard deviation of a tachometer sample."),
    _number("sensors.wheel_speed_resolution", default=0.0, unit="rad/s",
            description="Tachometer step; 0 is continuous."),
    _number("sensors.field_noise", default=0.0, unit="T", maximum=1e-4,
            description="Standard deviation of a magnetometer sample, per axis."),
    _integer("sensors.delay", default=0, unit="periods", maximum=MAX_DELAY,
             description="Age of every measurement, by the time that its torque begins to act."),
    _number("sensors.attitude_period", unit="s", minimum=1e-3, maximum=600.0,
            description="Time between attitude samples. Default: one every step."),
    _number("sensors.wheel_speed_period", unit="s", minimum=1e-3, maximum=600.0,
            description="The same for the tachometers."),
    _vector("sensors.imu_rpy", default=_ZERO, unit="rad",
            description="The IMU's frame in the body's, for its messages and their bags."),
    _choice("sensors.world", ("enu", "ned"), "The frame that the IMU's orientation refers to."),

    Parameter("estimator.enabled", Kind.BOOLEAN, None,
              "Estimate attitude and gyro bias. Default: if sensors.attitude_period is longer "
              "than the control period."),

    _integer("faults.wheel_failure.wheel", default=0, maximum=MAX_WHEELS,
             description="The wheel whose motor stops, counted from 1; 0 is none."),
    _number("faults.wheel_failure.time", default=0.0, unit="s", description="When it stops."),
    _number("faults.wheel_failure.duration", unit="s",
            description="How long until it works again. Default: never."),
    _number("faults.drives_off.time", default=0.0, unit="s",
            description="When every drive loses its power."),
    _number("faults.drives_off.duration", default=0.0, unit="s", description="For how long."),
    _number("faults.attitude_dropout.time", default=0.0, unit="s",
            description="When the estimator's sensor of attitude goes blind."),
    _number("faults.attitude_dropout.duration", default=0.0, unit="s", description="For how long."),
    _number("faults.attitude_outliers", default=0.0, maximum=1.0,
            description="Chance that one of its samples is wrong by degrees."),

    _number("governor.integral_gain", unit="1/s", maximum=1e3, live=True,
            description="Gain of the integral on the reference; 0 is off. Default: derived."),
    _number("governor.integral_band", default=0.01, unit="rad", minimum=1e-9, live=True,
            description="Paper formulation: the integral sees no more error than this."),
    _number("governor.torque_fraction", default=0.95, minimum=0.05, maximum=1.0, live=True,
            description="Share of the torque envelope that a slew plans to use."),
    _number("governor.momentum_fraction", default=0.98, minimum=0.05, maximum=1.0, live=True,
            description="Share of the momentum envelope that a slew plans to use."),
    _number("governor.zone_margin", default=0.01, maximum=0.4, live=True,
            description="Share of the zone's width that the reference keeps from each wall."),
    _number("governor.cone_margin", unit="rad", minimum=1e-4, maximum=0.5,
            description="What the reference keeps from each cone. Default: derived."),
    _number("governor.cone_rate", default=0.0, unit="rad/s", maximum=1.0,
            description="The fastest that firmware turns the direction of a fixed cone."),
    Parameter("governor.path", Kind.TEXT, None, choices=("eigenaxis", "fastest"),
              description="The governor's route, or a planned one. Default: with cones, fastest."),

    _choice("controller.formulation", ("flight", "paper"), "The optimal control problem."),
    _choice("controller.arithmetic", ("fixed", "float"),
            "The C core, or the double-precision reference."),
    _choice("controller.solver", ("active_set", "gpd"), "The C core's QP solver."),
    _number("controller.period", default=0.5, unit="s", minimum=1e-3, maximum=60.0,
            description="Control period."),
    _number("controller.timeout", default=2.5, unit="periods", minimum=1.5, maximum=100.0,
            description="Age at which an input is stale, and the torque goes to zero."),
    _flag("controller.check_sensors", True,
          "Whether the torque stops when the sensors contradict the wheels."),
    _integer("controller.horizon", default=None, unit="periods", minimum=1, maximum=MAX_HORIZON,
             description="Prediction horizon. Default: 5 for flight, 10 for paper."),
    _integer("controller.control_horizon", default=2, minimum=1, maximum=MAX_MOVES["paper"],
             description="Free torque moves; at most 4 for flight."),
    _integer("controller.fraction_bits", default=16, minimum=4, maximum=28,
             description="Fraction bits of the solver's 32-bit numbers."),
    _number("controller.solver_unit", minimum=1e-3, maximum=1e6,
            description="The solver's 1.0, in torque limits. Default: derived, to fit Q16.16."),
    _integer("controller.max_iterations", default=None, minimum=1, maximum=100_000,
             description="Per solve; at most 1000 for active_set. Default: derived."),
    _flag("controller.gpd.accelerate", True, "Nesterov acceleration, with restart."),
    _flag("controller.gpd.warm_start", True, "Start from the last step's multipliers."),
    _number("controller.gpd.cost_tolerance", default=1e-7, maximum=0.1,
            description="The stop's bound on the duality gap, in torque limits squared."),
    _number("controller.gpd.constraint_tolerance", default=2e-4, maximum=1.0,
            description="The stop's bound on violation, in torque limits."),
    _flag("controller.paper.virtual_state", True, "False gives the standard tracking MPC."),
    _list("controller.paper.state_weights", default=(100.0,) * 3 + (0.1,) * 3, lengths=(1, 6),
          minimum=_SMALL, description="Diagonal of Q1."),
    _list("controller.paper.virtual_weights", default=(50.0,) * 6, lengths=(1, 6),
          minimum=_SMALL, description="Diagonal of Q2."),
    _per_axis("controller.paper.move_weights", default=(0.01,) * 3, minimum=_SMALL,
              description="Diagonal of R."),
    _number("controller.flight.bandwidth", unit="rad/s", minimum=1e-6, maximum=1e3, live=True,
            description="Natural frequency that sets the weights. Default: derived."),
    _number("controller.flight.damping", default=1.0, minimum=0.71, maximum=5.0, live=True,
            description="Damping ratio that sets the weights."),
    _number("controller.flight.null_weight", default=1e-3, minimum=1e-4, maximum=1.0, live=True,
            description="Cost of torque that moves no body axis, against torque that does."),
    _number("controller.flight.null_gain", unit="1/s", maximum=1e3, live=True,
            description="Decay rate of null-space wheel speed; 0 leaves it. Default: derived."),
    _number("controller.flight.rate_range", unit="rad/s", minimum=1e-6, maximum=1e3,
            description="Full scale of the core's rate inputs. Default: derived."),
    _flag("controller.flight.detect_failures", True, "Watch wheel speeds for a dead motor."),
    _flag("controller.flight.probe_wheels", True,
          "With a wheel to spare: try idle wheels before braking, and failed ones for recovery."),
    _flag("controller.flight.failure_tables", False,
          "Carry a smaller QP for each single failure, not just pin the wheel in the one QP."),

    _number("simulation.duration", default=200.0, unit="s", minimum=_SMALL,
            description="Length of the flight."),
    _choice("simulation.clock", ("lockstep", "wall"),
            "Whether the nodes step as fast as they answer, or in real time."),
    _choice("simulation.backend", ("builtin", "basilisk"), "What integrates the dynamics."),
    _integer("simulation.seed", default=0, maximum=2**32 - 1,
             description="Seed of sensor noise, and of a campaign's dispersions."),
    _number("simulation.step_angle", default=0.03, unit="rad", minimum=1e-3, maximum=0.5,
            description="How far the fastest motion may turn in one integration step."),
    _number("simulation.peer_timeout", default=10.0, unit="s", minimum=0.1,
            description="Wall time that lockstep waits for a silent node before it gives up."),

    _number("requirements.settling_band", default=1e-3, unit="rad", minimum=_SMALL,
            description="Pointing error below which the spacecraft counts as settled."),
    _number("requirements.settling_time", unit="s",
            description="Latest time to enter the band for good. Default: not required."),
    _number("requirements.pointing_error", unit="rad",
            description="Largest error in the last tenth of the flight. Default: not required."),
    _number("requirements.wheel_speed", unit="rad/s",
            description="Highest speed of any wheel. Default: not required."),
    _number("requirements.cones_from", default=0.0, unit="s",
            description="From when entering a cone fails the flight: after a tumble, say."),

    _number("dispersions.initial_attitude", default=0.2, unit="rad", maximum=4.0,
            description="Largest random turn of the start; pi or more gives any attitude."),
    _number("dispersions.target_attitude", default=0.0, unit="rad", maximum=4.0,
            description="The same for the first target."),
    _number("dispersions.rate", default=0.05, maximum=2.0,
            description="Largest added tumble, as a share of the momentum capacity."),
    _number("dispersions.momentum", default=0.1, maximum=1.0,
            description="Largest added wheel momentum, as a share of the capacity."),
    _number("dispersions.inertia", default=0.1, maximum=0.5,
            description="Largest relative error of each true principal moment."),
    _number("dispersions.wheel_alignment", default=0.01, unit="rad", maximum=0.5,
            description="Largest tilt of each true spin axis."),
    _number("dispersions.disturbance", default=0.05, maximum=2.0,
            description="Largest added external torque, as a share of the torque capacity or, "
                        "if less, of what would fill the wheels over the flight."),
    _number("dispersions.noise", default=0.2, maximum=1.0,
            description="Largest relative error of the declared sensor noise."),
    _number("dispersions.time_constant", default=0.0, unit="s", maximum=600.0,
            description="Largest lag added to the drives' true one."),
    _integer("dispersions.delay", default=0, unit="periods", maximum=MAX_DELAY,
             description="Largest delay added to the true one."),
    _number("dispersions.failure_probability", default=0.05, maximum=1.0,
            description="Chance that a wheel which can be spared fails, in the first quarter."),
)
# fmt: on

PARAMETERS = {parameter.key: parameter for parameter in _TABLE}

ALTERNATIVES = {
    parameter.alternative[0]: (parameter, parameter.alternative[1])
    for parameter in _TABLE
    if parameter.alternative
}
"""The keys in degrees or RPM, each with its parameter and its factor to SI."""

ATTITUDE_SECTIONS = ("initial", "reference", "reference.waypoints")
"""Sections that take `rpy` or `quaternion`, but not both."""
PER_WHEEL = [key for key, parameter in PARAMETERS.items() if parameter.per_wheel]

_NOT_DESIGN = (
    *("format_version", "initial", "reference", "plant", "faults", "simulation", "dispersions"),
    *("requirements", "wheels.names", "sensors.imu_rpy", "sensors.world", "controller.timeout"),
)


def shapes_design(key: str) -> bool:
    """Whether the core's outputs for its inputs may depend on this parameter."""
    return key == "requirements.settling_band" or not key.startswith(_NOT_DESIGN)
