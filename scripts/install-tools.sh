#!/usr/bin/env bash
# Installs the linters, validators and emulators of scripts/tools.txt into .tools/bin, each in its own environment.
set -euo pipefail
cd "$(dirname "$0")/.."

cmp -s scripts/tools.txt .tools/installed.txt && exit 0

[ -x .tools/uv/bin/pip ] || python3 -m venv .tools/uv
.tools/uv/bin/pip install --quiet --disable-pip-version-check "$(grep '^uv==' scripts/tools.txt)"

export UV_TOOL_DIR="$PWD/.tools/environments" UV_TOOL_BIN_DIR="$PWD/.tools/bin"
while read -r requirement; do
  echo "Installing $requirement"
  .tools/uv/bin/uv tool install --quiet --python .tools/uv/bin/python "$requirement"
done < <(grep -v '^#' scripts/tools.txt)
cp scripts/tools.txt .tools/installed.txt
