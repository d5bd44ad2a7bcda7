# The paper's spacecraft on a slew that the paper's controller never finishes.
/**:
  ros__parameters:
    reference:
      rpy: [1.0, 0.5, -1.0]
    simulation:
      duration: 300.0
