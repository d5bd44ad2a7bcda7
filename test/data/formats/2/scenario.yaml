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
      command: "speed"
      time_constant: [0.2, 0.2, 0.2, 0.2]
    magnetorquers:
      max_dipole: [0.4]
      axes: [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
    orbit:
      altitude: 500000.0
      inclination: 1.6999506914424771
      raan: 4.101523742186674
      phase: 0.0
      start: "2026-12-11T03:45:00Z"
      solar_activity: "mean"
    initial:
      rate: [0.02, 0.0, 0.0]
      wheel_speeds: [0.0, 0.0, 0.0, 0.0]
    reference:
      sinusoid:
        amplitude: [0.0, 0.0, 0.0]
        period: [100.0, 100.0, 100.0]
        phase: [0.0, 0.0, 0.0]
      pointing:
        target: ["sun", "site", "nadir"]
        times: [0.0, 4.0, 6.0]
        axis: [0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0]
        second_axis: [1.0, 0.0, 0.0, 1.0, 0.0, 0.0, -1.0, 0.0, 0.0]
        site:
          latitude: 0.7853981633974483
          longitude: 1.1519173063162575
          altitude: 0.0
          min_elevation: 0.17453292519943295
    constraints:
      wheel_speed: true
      keep_out:
        body: [1.0, 1.0, 0.0]
        angle: [0.6108652381980153]
        source: ["sun"]
    plant:
      external_torque: [0.0, 0.0, 0.0]
      imbalance: [0.0, 0.0, 0.0]
      gravity_gradient: true
      box: [0.1, 0.226, 0.34]
      centre_of_mass: [0.005, -0.01, 0.02]
      drag_coefficient: 2.2
      specular: 0.2
      diffuse: 0.2
      residual_dipole: [0.01, -0.005, 0.02]
      noise_scale: 1.0
    sensors:
      attitude_noise: 2.0e-05
      rate_noise: 0.0
      rate_bias: [0.0, 0.0, 0.0]
      wheel_speed_noise: 0.0
      wheel_speed_resolution: 0.0
      field_noise: 1.0e-07
      delay: 1
      attitude_period: 1.0
      imu_rpy: [0.0, 0.0, 0.0]
      world: "enu"
    faults:
      wheel_failure:
        wheel: 0
        time: 0.0
      drives_off:
        time: 0.0
        duration: 0.0
      attitude_dropout:
        time: 0.0
        duration: 0.0
      attitude_outliers: 0.0
    governor:
      integral_band: 0.01
      torque_fraction: 0.95
      momentum_fraction: 0.98
      zone_margin: 0.01
      cone_rate: 0.0
    controller:
      formulation: "flight"
      arithmetic: "fixed"
      solver: "active_set"
      period: 0.2
      timeout: 2.5
      check_sensors: true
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
        probe_wheels: true
        failure_tables: false
    simulation:
      duration: 8.0
      clock: "lockstep"
      backend: "builtin"
      seed: 0
      step_angle: 0.03
      peer_timeout: 10.0
    requirements:
      settling_band: 0.001
      cones_from: 0.0
    dispersions:
      initial_attitude: 0.2
      target_attitude: 0.0
      rate: 0.05
      momentum: 0.1
      inertia: 0.1
      wheel_alignment: 0.01
      disturbance: 0.05
      noise: 0.2
      time_constant: 0.0
      delay: 0
      failure_probability: 0.05
