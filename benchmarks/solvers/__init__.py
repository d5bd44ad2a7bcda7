"""Instructions, flash and RAM on emulated chips, and time on the host, beside peers."""
