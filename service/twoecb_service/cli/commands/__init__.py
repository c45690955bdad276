"""The subcommands of `twoecb`. Each module named after one exports it as `command`."""
