"""Topic names and message types. docs/ros.md describes each."""

ATTITUDE = "attitude"
WHEEL_SPEEDS = "wheel_speeds"
GYRO = "gyro"
STAR_TRACKER = "star_tracker"
WHEEL_TORQUES = "wheel_torques"
COMMANDS = "commands"
MAGNETIC_FIELD = "magnetic_field"
DIPOLES = "dipoles"
TARGET = "target"
TARGET_TRAJECTORY = "target_trajectory"
REFERENCE = "reference"
CONTROLLER_STATUS = "controller_status"
GOVERNOR_STATUS = "governor_status"
TABLES = "tables"
TRUE_ATTITUDE = "truth/attitude"
TRUE_WHEELS = "truth/wheels"
POSE = "pose"
MARKERS = "markers"
RECORDED = "recorded"
SCENARIO = "scenario"  # only in bags
DIAGNOSTICS = "/diagnostics"
CLOCK = "/clock"

TYPES = {
    ATTITUDE: "sensor_msgs/msg/Imu",
    WHEEL_SPEEDS: "sensor_msgs/msg/JointState",
    GYRO: "sensor_msgs/msg/Imu",
    STAR_TRACKER: "geometry_msgs/msg/QuaternionStamped",
    WHEEL_TORQUES: "sensor_msgs/msg/JointState",
    COMMANDS: "std_msgs/msg/Float64MultiArray",
    MAGNETIC_FIELD: "sensor_msgs/msg/MagneticField",
    DIPOLES: "sensor_msgs/msg/JointState",
    TARGET: "geometry_msgs/msg/QuaternionStamped",
    TARGET_TRAJECTORY: "trajectory_msgs/msg/MultiDOFJointTrajectory",
    REFERENCE: "trajectory_msgs/msg/MultiDOFJointTrajectory",
    CONTROLLER_STATUS: "diagnostic_msgs/msg/DiagnosticArray",
    GOVERNOR_STATUS: "diagnostic_msgs/msg/DiagnosticArray",
    TABLES: "std_msgs/msg/String",
    TRUE_ATTITUDE: "sensor_msgs/msg/Imu",
    TRUE_WHEELS: "sensor_msgs/msg/JointState",
    POSE: "geometry_msgs/msg/PoseStamped",
    MARKERS: "visualization_msgs/msg/MarkerArray",
    RECORDED: "std_msgs/msg/Header",
    SCENARIO: "std_msgs/msg/String",
    DIAGNOSTICS: "diagnostic_msgs/msg/DiagnosticArray",
    CLOCK: "rosgraph_msgs/msg/Clock",
}

EVERY_STEP = (
    CLOCK,
    ATTITUDE,
    WHEEL_SPEEDS,
    REFERENCE,
    GOVERNOR_STATUS,
    WHEEL_TORQUES,
    CONTROLLER_STATUS,
    TRUE_ATTITUDE,
    TRUE_WHEELS,
)
"""In lockstep, each of these carries one message a step."""

INERTIAL_FRAME = "inertial"
BODY_FRAME = "base_link"
