#!/bin/bash
# Gradescope runs this once, as root, when it builds the image.
set -eu
cd "$(dirname "$0")"
read -ra needed <packages
if ! dpkg -s "${needed[@]}" >/dev/null 2>&1; then
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y "${needed[@]}"
fi
chmod 000 seed
make -s -j2 -f grader/build.mk
.build/mdriver --doctor || true
