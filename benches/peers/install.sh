#!/usr/bin/env bash
# Installs the solvers that Snapback is timed against and builds a driver for each in target/peers/.
# CHOLMOD, MUMPS, METIS and OpenBLAS are Debian packages; MKL (PARDISO, x86-64 only, about 1 GB) comes from
# PyPI and stays in target/peers/. None of them is a dependency of Snapback.
set -euo pipefail

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
out=${SNAPBACK_PEERS:-$here/../../target/peers}
mkdir -p "$out"
out=$(cd "$out" && pwd)

missing=()
for package in gcc libsuitesparse-dev libmumps-seq-dev libmetis-dev libopenblas-dev python3-venv; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
if ((${#missing[@]})); then
    echo "Installing Debian packages: ${missing[*]}"
    as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

build() {
    gcc -O2 -Wall -Wextra -o "$out/$1" "${@:2}" -lm
}
cd "$here/drivers"
build cholmod driver.c cholmod.c -I/usr/include/suitesparse -lcholmod -lopenblas
build mumps driver.c mumps.c -ldmumps_seq -lmetis -lopenblas
build dgemm-openblas dgemm.c -lopenblas

if [[ $(uname -m) != x86_64 ]]; then
    echo "MKL needs an x86-64 processor: PARDISO is left out."
    exit
fi
mkl=$out/mkl
if [[ ! -e $mkl/include/mkl.h ]]; then
    echo "Installing MKL in $mkl"
    python3 -m venv "$mkl"
    "$mkl/bin/pip" install -q mkl==2026.2.0 mkl-include==2026.2.0
fi
link_mkl=(-I"$mkl/include" "$mkl"/lib/libmkl_rt.so.* "-Wl,--disable-new-dtags,-rpath,$mkl/lib")
build pardiso driver.c pardiso.c "${link_mkl[@]}"
build dgemm-mkl dgemm.c "${link_mkl[@]}"
