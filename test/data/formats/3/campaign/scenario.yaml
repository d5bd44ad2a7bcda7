/**:
  ros__parameters:
    format_version: 1
    spacecraft:
      inertia: [0.13, 0.004, -0.003, 0.004, 0.1, 0.006, -0.003, 0.006, 0.055]
    wheels:
      axes: [0.8192, 0.0, 0.5736, 0.0, 0.8192, 0.5736, -0.8192, 0.0, 0.5736, 0.0,
        -0.8192, 0.5736]
      inertia: [6.0e-05]
      max_torque: [0.002]
      max_speed: [628.3185307179587]
    reference:
      rpy: [2.0943951023931953, 0.6981317007977318, -1.3089969389957472]
    constraints:
      keep_out:
        body: [0.0, 0.0, 1.0]
        direction: [-0.55, -0.75, 0.37]
        angle: [0.6108652381980153]
    controller:
      period: 0.2
    simulation:
      duration: 50.0
    requirements:
      settling_time: 30.0
