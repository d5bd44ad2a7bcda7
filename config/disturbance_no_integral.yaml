# As disturbance.yaml, without the integral: the error grows as the wheels spin up.
/**:
  ros__parameters:
    reference:
      rpy: [0.08, -0.03, -0.1]
    plant:
      external_torque: [0.02, -0.01, 0.015]
    governor:
      integral_gain: 0.0
    controller:
      formulation: paper
    simulation:
      duration: 600.0
