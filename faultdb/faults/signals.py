from django.dispatch import Signal

# Sent after the commit, with `changeset`.
changeset_committed = Signal()

# Sent once a store has its tables and published models, with `archives`, for other apps to load their own.
store_prepared = Signal()
