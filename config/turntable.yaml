# The commonest university rig: a body on a turntable or a wire, with one wheel.
# Only the inertia about the free axis matters.
/**:
  ros__parameters:
    spacecraft:
      inertia: [0.02, 0.02, 0.025]
      free_axis: [0.0, 0.0, 1.0]
    wheels:
      axes: [0.0, 0.0, 1.0]
      inertia: 8.0e-5
      max_torque: 5.0e-3
      torque_at_max_speed: 2.0e-3
      max_speed_rpm: 4000.0
      time_constant: 0.04
      coulomb_friction: 1.0e-4
    initial:
      wheel_speeds_rpm: 500.0
    reference:
      rpy_deg: [0.0, 0.0, 90.0]
      waypoints:
        times: [15.0]
        rpy_deg: [0.0, 0.0, -30.0]
    sensors:
      attitude_noise: 3.0e-4
      rate_noise: 5.0e-4
      wheel_speed_noise_rpm: 2.0
      delay: 1
    controller:
      period: 0.02
    simulation:
      duration: 30.0
    requirements:
      settling_band: 2.0e-3
      settling_time: 25.0
