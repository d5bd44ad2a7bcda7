# The paper's largest constraint set: torque, its change, wheel speed and attitude.
# The wheels are slow enough for their limit to bind.
/**:
  ros__parameters:
    wheels:
      max_torque: [1.0, 1.0, 1.0]
      max_torque_rate: [0.6, 0.6, 0.6]
      max_speed: [0.2, 0.2, 0.2]
    constraints:
      max_rpy: [0.2, 0.2, 0.2]
    reference:
      rpy: [0.08, -0.03, -0.1]
    governor:
      integral_gain: 0.0
    controller:
      formulation: paper
    simulation:
      duration: 100.0
