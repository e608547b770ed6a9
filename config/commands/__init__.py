"""The subcommands of `ringtrial` that need Django. `ringtrial.commands` dispatches to them."""
