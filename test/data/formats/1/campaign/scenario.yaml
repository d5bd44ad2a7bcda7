/**:
  ros__parameters:
    format_version: 1
    spacecraft:
      inertia: [0.042, 0.04, 0.007]
    wheels:
      inertia: [1.0e-05]
      max_torque: [0.001]
      max_speed: [628.3185307179587]
    reference:
      rpy: [1.0471975511965976, -0.5235987755982988, 1.5707963267948966]
    controller:
      period: 0.1
    simulation:
      duration: 60.0
