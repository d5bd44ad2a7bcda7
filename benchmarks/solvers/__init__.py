"""Instructions, flash and RAM on an emulated Cortex-M3, and time on the host, beside peers."""
