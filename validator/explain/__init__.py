"""From a violator to typed faults, and from faults to words and causes."""
