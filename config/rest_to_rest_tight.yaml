# The paper's rest-to-rest manoeuvre with its tight torque limit.
/**:
  ros__parameters:
    wheels:
      max_torque: [0.2, 0.2, 0.2]
    reference:
      rpy: [0.08, -0.03, -0.1]
    governor:
      integral_gain: 0.0
    controller:
      formulation: paper
    simulation:
      duration: 200.0
