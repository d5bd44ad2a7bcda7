# ros2_control's side of the drive node:
#   ros2 launch spacecraft_mpc testbed.launch.py scenario:=mine.yaml drive:=/wheel_controller/commands
# List the joints in the order of wheels.names. Remap /joint_states to wheel_speeds, and the IMU
# broadcaster's topic to attitude.
controller_manager:
  ros__parameters:
    update_rate: 100
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    wheel_controller:
      type: forward_command_controller/ForwardCommandController

wheel_controller:
  ros__parameters:
    joints: [wheel_1, wheel_2, wheel_3]
    interface_name: effort  # velocity, with wheels.command: speed
