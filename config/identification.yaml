# A gentle flight that shows all of a spacecraft to `identify`: turns about each axis and back.
# The plant stands in for a rig that is heavier, later and slower than was declared.
/**:
  ros__parameters:
    spacecraft:
      inertia: [0.11, 0.11, 0.05]
    wheels:
      axes: [0.8192, 0.0, 0.5736,
             0.0, 0.8192, 0.5736,
             -0.8192, 0.0, 0.5736,
             0.0, -0.8192, 0.5736]
      inertia: 6.0e-5
      max_torque: 2.0e-3
      max_speed_rpm: 6000.0
    initial:
      wheel_speeds_rpm: [600.0, -600.0, 600.0, -600.0]
    reference:
      rpy_deg: [40.0, 0.0, 0.0]
      waypoints:
        times: [25.0, 50.0, 75.0, 100.0, 125.0]
        rpy_deg: [0.0, 0.0, 0.0,
                  0.0, 40.0, 0.0,
                  0.0, 0.0, 0.0,
                  0.0, 0.0, 80.0,
                  -20.0, 20.0, 0.0]
    governor:
      torque_fraction: 0.4
    plant:
      inertia: [0.13, 0.004, -0.003,
                0.004, 0.1, 0.006,
                -0.003, 0.006, 0.055]
      wheel_time_constant: 0.15
      delay: 1
    sensors:
      attitude_noise: 1.0e-4
      rate_noise: 1.0e-4
      wheel_speed_noise_rpm: 2.0
    controller:
      period: 0.2
    simulation:
      duration: 150.0
