# An air-bearing table: noisy and late sensors, bearing friction, imbalance, and an inertia
# that is not quite as measured.
/**:
  ros__parameters:
    spacecraft:
      inertia: [0.9, 1.0, 1.4]
    wheels:
      inertia: 1.5e-3
      max_torque: 0.05
      max_speed_rpm: 4000.0
      coulomb_friction: 5.0e-4
      viscous_friction: 2.0e-6
    initial:
      wheel_speeds_rpm: [400.0, -400.0, 400.0]
    reference:
      rpy_deg: [10.0, -10.0, 60.0]
    plant:
      inertia: [0.95, 0.97, 1.5]
      external_torque: [2.0e-4, -1.0e-4, 0.0]
    sensors:
      attitude_noise: 5.0e-4
      rate_noise: 3.0e-4
      rate_bias: [2.0e-4, -1.0e-4, 1.5e-4]
      wheel_speed_noise_rpm: 1.0
      wheel_speed_resolution_rpm: 2.0
      delay: 1
    controller:
      period: 0.05
    simulation:
      duration: 60.0
    requirements:
      settling_band: 2.0e-3
      settling_time: 40.0
