"""Config and level, targets, check, publish and accepted breaks."""
