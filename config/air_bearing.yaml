# A table on a spherical air bearing. Its centre of mass is a little off the pivot, so gravity
# fills the wheels, and it must not tilt far enough to touch its pedestal.
/**:
  ros__parameters:
    spacecraft:
      inertia: [0.9, 1.0, 1.4]
    wheels:
      inertia: 1.5e-3
      max_torque: 0.05
      max_speed_rpm: 4000.0
      time_constant: 0.05
      coulomb_friction: 5.0e-4
    initial:
      wheel_speeds_rpm: [400.0, -400.0, 400.0]
    reference:
      rpy_deg: [15.0, -10.0, 120.0]
    constraints:
      max_rpy_deg: [30.0, 30.0, 180.0]
    plant:
      imbalance: [5.0e-5, -3.0e-5, -4.0e-4]
    sensors:
      attitude_noise: 2.0e-4
      rate_noise: 2.0e-4
      wheel_speed_noise_rpm: 1.0
      delay: 1
    controller:
      period: 0.05
    simulation:
      duration: 60.0
    requirements:
      settling_band: 2.0e-3
      settling_time: 45.0
