"""The plain calculator, and the tuned one."""
