"""From mapped columns to `Work`, and from that to an `Instance`."""
