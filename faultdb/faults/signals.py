from django.dispatch import Signal

# Sent after the commit, with `changeset`.
changeset_committed = Signal()

# Sent after the commit of a review's step or a comment, with `version`, `author` (a name), `action`, `text`.
review_step_taken = Signal()

# Sent once a store has its tables and published models, with `archives`, for other apps to load their own.
store_prepared = Signal()

# Sent with `state`. The store computes no hazard, so the app that does answers with a list of its flags.
flags_sought = Signal()
