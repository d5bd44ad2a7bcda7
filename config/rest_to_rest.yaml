# The paper's rest-to-rest manoeuvre with its loose torque limit.
# Its spacecraft is the default one.
/**:
  ros__parameters:
    wheels:
      max_torque: [3.0, 3.0, 3.0]
    reference:
      rpy: [0.08, -0.03, -0.1]
    governor:
      integral_gain: 0.0
    controller:
      formulation: paper
    simulation:
      duration: 100.0
