from django.dispatch import Signal

# Sent after the commit, with `changeset`.
changeset_committed = Signal()
