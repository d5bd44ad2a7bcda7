/**:
  ros__parameters:
    format_version: 1
    spacecraft:
      inertia: [0.13, 0.004, -0.003, 0.004, 0.1, 0.006, -0.003, 0.006, 0.055]
    wheels:
      axes: [0.8192, 0.0, 0.5736, 0.0, 0.8192, 0.5736, -0.8192, 0.0, 0.5736, 0.0,
        -0.8192, 0.5736]
      inertia: [6.0e-05, 6.0e-05, 6.0e-05, 6.0e-05]
      max_torque: [0.002, 0.002, 0.002, 0.002]
      max_speed: [628.3185307179587, 628.3185307179587, 628.3185307179587, 628.3185307179587]
      coulomb_friction: [0.0, 0.0, 0.0, 0.0]
      viscous_friction: [0.0, 0.0, 0.0, 0.0]
    initial:
      rate: [0.0, 0.0, 0.0]
      wheel_speeds: [0.0, 0.0, 0.0, 0.0]
    reference:
      rpy: [2.0943951023931953, 0.6981317007977318, -1.3089969389957472]
      sinusoid:
        amplitude: [0.0, 0.0, 0.0]
        period: [100.0, 100.0, 100.0]
        phase: [0.0, 0.0, 0.0]
    constraints:
      wheel_speed: true
    plant:
      external_torque: [0.0, 0.0, 0.0]
      noise_scale: 1.0
    sensors:
      attitude_noise: 0.0
      rate_noise: 0.0
      rate_bias: [0.0, 0.0, 0.0]
      wheel_speed_noise: 0.0
      wheel_speed_resolution: 0.0
      delay: 0
    faults:
      wheel_failure:
        wheel: 2
        time: 3.0
    governor:
      integral_band: 0.01
      torque_fraction: 0.95
      momentum_fraction: 0.98
      zone_margin: 0.01
    controller:
      formulation: "flight"
      arithmetic: "fixed"
      solver: "active_set"
      period: 0.2
      timeout: 2.5
      horizon: 5
      control_horizon: 2
      fraction_bits: 16
      gpd:
        accelerate: true
        warm_start: true
        cost_tolerance: 1.0e-07
        constraint_tolerance: 0.0002
      paper:
        virtual_state: true
        state_weights: [100.0, 100.0, 100.0, 0.1, 0.1, 0.1]
        virtual_weights: [50.0, 50.0, 50.0, 50.0, 50.0, 50.0]
        move_weights: [0.01, 0.01, 0.01]
      flight:
        damping: 1.0
        null_weight: 0.001
        detect_failures: true
        failure_tables: false
    simulation:
      duration: 80.0
      clock: "lockstep"
      backend: "builtin"
      seed: 0
      step_angle: 0.03
      peer_timeout: 10.0
    requirements:
      settling_band: 0.001
    dispersions:
      initial_attitude: 0.2
      target_attitude: 0.0
      rate: 0.05
      momentum: 0.1
      inertia: 0.1
      wheel_alignment: 0.01
      disturbance: 0.05
      noise: 0.2
      failure_probability: 0.05
