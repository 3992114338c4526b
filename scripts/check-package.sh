#!/usr/bin/env bash
# Installs the package in empty folders, from its tarball and from the committed repository, and uses it there.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

tarball=$(cd "$root" && npm pack --silent --ignore-scripts --pack-destination "$work" | tail -n 1)

for source in "$work/$tarball" "git+file://$root"; do
  folder=$(mktemp -d -p "$work")
  cd "$folder"
  npm init --yes >/dev/null
  npm install --silent --no-audit --no-fund "$source"
  test "$(npx lisp70 eval '6 * 7;')" = 42
  cat >use.mts <<'END'
import { Session } from 'lisp70';
import { Pdp10 } from 'lisp70/pdp10';
const halted: string = new Pdp10().run(0);
if (new Session().evaluate('6 * 7;') !== 42 || halted !== 'limit') throw new Error('wrong answer');
END
  "$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.mts
  node use.mjs
  echo "installed and ran from ${source%%:*}"
done
