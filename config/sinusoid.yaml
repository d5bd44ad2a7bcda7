# The paper's sinusoidal tracking. It gives no amplitudes or periods; these are ours.
/**:
  ros__parameters:
    reference:
      sinusoid:
        amplitude: [0.08, 0.05, 0.1]
        period: [200.0, 120.0, 160.0]
    governor:
      integral_gain: 0.0
    controller:
      formulation: paper
    simulation:
      duration: 600.0
