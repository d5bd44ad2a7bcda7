# cubesat_6u's slew would sweep its star tracker across the Sun. It steers round instead.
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
    constraints:
      keep_out:
        body: [0.0, 0.0, 1.0]
        direction: [-0.55, -0.75, 0.37]
        angle_deg: [35.0]
    controller:
      period: 0.2
    simulation:
      duration: 50.0
    requirements:
      settling_time: 30.0
