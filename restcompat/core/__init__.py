"""Rules, findings, levels, reports and errors. No I/O."""
