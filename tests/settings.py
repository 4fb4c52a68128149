"""The real settings, on a throw-away home with servers of its own."""

import atexit
import os
import shutil
import tempfile

for _name in ("DATABASE_URL", "CELERY_BROKER_URL"):
    os.environ.pop(_name, None)
# Naming a home keeps the loaded models from one run to the next. Delete it when a loader changes.
os.environ["FAULTDB_HOME"] = os.environ.get("FAULTDB_TEST_HOME") or tempfile.mkdtemp(prefix="faultdb-test-")
if not os.environ.get("FAULTDB_TEST_HOME"):
    atexit.register(shutil.rmtree, os.environ["FAULTDB_HOME"], ignore_errors=True)

from faultdb.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = [
    f"django.contrib.auth.hashers.{name}PasswordHasher" for name in ("MD5", "PBKDF2")
]  # quick
