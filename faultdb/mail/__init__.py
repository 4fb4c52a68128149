"""E-mail: who is told of what, and the outbox that keeps a mail server from holding up a write."""
