"""What requests are validated with, and what responses hold."""
