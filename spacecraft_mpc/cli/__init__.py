"""The `spacecraft-mpc` command: one module a subcommand."""
