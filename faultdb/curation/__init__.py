"""The admin: where curators edit drafts and reviewers publish them."""
