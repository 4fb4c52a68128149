"""Every write to the store: one function for each verb, each one transaction with an author and a reason."""
