# cubesat_6u from deployment on: a tumble, charging, a ground pass with the star tracker kept off
# the Sun, and then nadir. `--set simulation.duration=86400` flies the whole day.
/**:
  ros__parameters:
    spacecraft:
      inertia: [0.13, 0.004, -0.003,
                0.004, 0.1, 0.006,
                -0.003, 0.006, 0.055]
    wheels:
      axes: [0.8192, 0.0, 0.5736,
             0.0, 0.8192, 0.5736,
             -0.8192, 0.0, 0.5736,
             0.0, -0.8192, 0.5736]
      inertia: 6.0e-5
      max_torque: 2.0e-3
      max_speed_rpm: 6000.0
    magnetorquers:
      max_dipole: [0.4]
    orbit:
      altitude: 500.0e+3
      inclination_deg: 97.4
      raan_deg: 235.0
      start: "2026-12-11T03:45:00Z"
    initial:
      rate_deg: [28.0, -16.0, 20.0]
    reference:
      pointing:
        target: [sun, site, nadir]
        times: [0.0, 6000.0, 6750.0]
        axis: [0.0, 1.0, 0.0,   # the solar panel
               0.0, 0.0, 1.0,   # the antenna
               0.0, 0.0, 1.0]
        second_axis: [1.0, 0.0, 0.0,
                      1.0, 0.0, 0.0,
                      -1.0, 0.0, 0.0]  # backwards, so that the tracker is on the dark side
        site: {latitude_deg: 45.0, longitude_deg: 66.0, min_elevation_deg: 10.0}
    constraints:
      keep_out:
        body: [1.0, 1.0, 0.0]  # the star tracker
        source: [sun]
        angle_deg: [35.0]
    plant:
      box: [0.1, 0.226, 0.34]
      centre_of_mass: [0.005, -0.01, 0.02]
      residual_dipole: [0.01, -0.005, 0.02]
    sensors:
      field_noise: 1.0e-7
    controller:
      period: 0.2
    simulation:
      duration: 8000.0
    requirements:
      pointing_error: 1.0e-4
      cones_from: 3000.0  # no one can steer a tumble
