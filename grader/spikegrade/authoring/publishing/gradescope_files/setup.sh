#!/usr/bin/env bash
set -euo pipefail
cd "$(dirname "$0")"

if ! python3 -c 'import ensurepip, ctypes; ctypes.CDLL("libseccomp.so.2")' 2>/dev/null; then
    apt-get update
    apt-get install -y python3-venv libseccomp2
fi
python3 -c 'import sys; sys.exit(sys.version_info < (3, 10) and "Choose Ubuntu 22.04 or later.")'
python3 -m venv venv
venv/bin/pip install --quiet --requirement requirements.txt

# One by one: a package that cannot be had leaves only the answers that need it without a mark.
venv/bin/pip freeze >installed.txt
while read -r package; do
    venv/bin/pip install --quiet --prefer-binary --constraint installed.txt "$package" </dev/null ||
        echo "WARNING: $package could not be installed." >&2
done <packages.txt
