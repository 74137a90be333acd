# How the scripts for editors get their programs. It is sourced at the root of the repository.

built=$(realpath -m "${CARGO_TARGET_DIR:-target}")

from_debian() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null
}

# Installs packages in a folder of this name beside the build, and puts them first on the path.
from_conda_forge() {
  local prefix=$built/$1
  shift
  if ! command -v micromamba >/dev/null; then
    echo "There is no micromamba, so these must be on the path: $*" >&2
    return
  fi
  if ! grep -qsxF "$*" "$prefix/packages"; then
    rm -rf "$prefix"
    micromamba create --quiet --yes --prefix "$prefix" --channel conda-forge "$@"
    echo "$*" >"$prefix/packages"
  fi
  PATH=$prefix/bin:$PATH
}

# This shares all its work with the tests.
build_ebprove() {
  scripts/cargo test --no-run --locked --quiet
  PATH=$built/debug:$PATH
}
