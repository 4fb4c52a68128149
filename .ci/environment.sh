# What `lowest` and `newest` share. Each sets $name, reads this, installs into $venv and calls run_tests.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
folder=${XDG_CACHE_HOME:-$HOME/.cache}/faultdb/environments
venv=$folder/$name

if ! command -v uv >/dev/null; then
  [ -x "$folder/uv/bin/uv" ] || { python3 -m venv "$folder/uv" && "$folder/uv/bin/pip" install --quiet uv; }
  PATH=$folder/uv/bin:$PATH
fi

run_tests() {
  unset DATABASE_URL CELERY_BROKER_URL PYTHONDONTWRITEBYTECODE
  # Kernels and homes made with other versions would hide a failure to make them with these.
  export NUMBA_CACHE_DIR=$venv/kernels OPENBLAS_NUM_THREADS=1 PYTHONPATH=$PWD PATH=$venv/bin:$PATH
  [ -z "${FAULTDB_TEST_HOME:-}" ] || export FAULTDB_TEST_HOME=$FAULTDB_TEST_HOME-$name
  [ $# -gt 0 ] || set -- --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
  exec pytest "$@"
}
