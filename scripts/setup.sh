# shellcheck shell=bash
# Sourced by the other scripts: where things are, and how to install what they need.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${ANTIDIAG_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/antidiag}
program=${ANTIDIAG:-$root/target/release/antidiag}
mkdir -p "$cache"
export PYTHONDONTWRITEBYTECODE=1

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs those of the Debian packages that are missing.
need_debian() {
  local package missing=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "installing ${missing[*]}" >&2
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Installs Python packages into a virtual environment in the cache, and puts that on the PATH.
need_python() {
  python3 -c 'import ensurepip' 2>/dev/null || need_debian python3-venv
  [[ -x $cache/venv/bin/pip ]] || python3 -m venv "$cache/venv"
  "$cache/venv/bin/pip" install --quiet --disable-pip-version-check "$@"
  export PATH=$cache/venv/bin:$PATH
}

# Builds the program, unless $ANTIDIAG names one. Naming the Python crate too gives both the same features of their
# dependencies, so that the wheel reuses the kernel's build.
need_program() {
  [[ -n ${ANTIDIAG:-} ]] || cargo build --release --quiet --locked --manifest-path "$root/Cargo.toml" \
    -p antidiag -p antidiag-python --bin antidiag
  [[ -x $program ]]
}

# Builds the Python package into target/wheels, and installs it into the virtual environment.
need_wheel() {
  need_python 'maturin>=1.9.4,<2'
  rm -rf "$root/target/wheels"
  (cd "$root" && maturin build --quiet --release --locked --out target/wheels)
  need_python --force-reinstall --no-deps "$root"/target/wheels/*.whl
}

# The package, with all that its tests compare it with.
need_python_tests() {
  need_python pytest biopython==1.88 parasail==1.3.4 edlib rapidfuzz pysam pandas
  need_wheel
}

# Builds $cache/peers, which runs parasail, ksw2, WFA2 and edlib.
need_peers() {
  need_debian gcc libminimap2-dev libparasail-dev libedlib-dev libwfa2-dev zlib1g-dev
  gcc -O3 -march=native -I/usr/include/wfa2lib "$root/scripts/compare/peers.c" -o "$cache/peers" \
    -lparasail -ledlib -lwfa2 -lminimap2 -lz -lm -lpthread -fopenmp
}
