# A 3U cubesat with three wheels on its body axes.
/**:
  ros__parameters:
    spacecraft:
      inertia: [0.042, 0.04, 0.007]
    wheels:
      inertia: 1.0e-5
      max_torque: 1.0e-3
      max_speed_rpm: 6000.0
    reference:
      rpy_deg: [60.0, -30.0, 90.0]
    controller:
      period: 0.1
    simulation:
      duration: 60.0
