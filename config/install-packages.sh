#!/usr/bin/env bash
# Installs the missing Debian packages of the named groups in packages.txt, as in: build test
# If it may not, it names them and exits with status 3.
set -euo pipefail

missing=()
while read -r group package _; do
  if [[ " $* " == *" $group "* &&
    $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
    missing+=("$package")
  fi
done <"$(dirname "$0")/packages.txt"
((${#missing[@]} > 0)) || exit 0

# On a shared machine, asking sudo in vain is reported to its administrators.
may_use_sudo() {
  command -v sudo >/dev/null &&
    { [[ -t 0 && " $(id -nG) " =~ \ (sudo|wheel|admin)\  ]] || sudo -n -l apt-get &>/dev/null; }
}

if ! command -v apt-get >/dev/null || { ((EUID != 0)) && ! may_use_sudo; }; then
  echo "These Debian packages cannot be installed here: ${missing[*]}" >&2
  exit 3
fi
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
