# The 6U cubesat with bought parts: wheels that take speed commands, a star tracker at 1 Hz that
# is blinded for a while in mid-slew, and a biased gyro.
/**:
  ros__parameters:
    spacecraft:
      inertia: [0.13, 0.004, -0.003,
                0.004, 0.1, 0.006,
                -0.003, 0.006, 0.055]
    wheels:
      axes: [0.8192, 0.0, 0.5736,
             0.0, 0.8192, 0.5736,
             -0.8192, 0.0, 0.5736,
             0.0, -0.8192, 0.5736]
      inertia: 6.0e-5
      max_torque: 2.0e-3
      max_speed_rpm: 6000.0
      command: speed
      time_constant: 0.3
    reference:
      rpy_deg: [120.0, 40.0, -75.0]
    sensors:
      attitude_period: 1.0
      attitude_noise: 1.0e-4
      rate_noise: 2.0e-5
      rate_bias_deg: [0.05, -0.03, 0.04]
      wheel_speed_noise_rpm: 1.0
      delay: 1
    faults:
      attitude_dropout: {time: 6.0, duration: 8.0}
      attitude_outliers: 0.02
    controller:
      period: 0.2
    simulation:
      duration: 80.0
    requirements:
      settling_time: 30.0
