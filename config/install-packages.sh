#!/usr/bin/env bash
# Installs the missing packages of the named groups in packages.txt, as in: build test
set -euo pipefail

missing=()
while read -r group package; do
  if [[ " $* " == *" $group "* &&
    $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
    missing+=("$package")
  fi
done <"$(dirname "$0")/packages.txt"
((${#missing[@]} > 0)) || exit 0

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian; going on in the hope that it has: ${missing[*]}" >&2
  exit 0
fi
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
