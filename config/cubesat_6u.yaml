# A 6U cubesat with products of inertia and four wheels in a pyramid.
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
    reference:
      rpy_deg: [120.0, 40.0, -75.0]
    controller:
      period: 0.2
    simulation:
      duration: 80.0
