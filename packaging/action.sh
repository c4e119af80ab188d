#!/usr/bin/env bash
# The one step of action.yml: installs eo for the rest of the job, and runs it.
set -euo pipefail

sources=$(cd "$(dirname "$0")/.." && pwd)
version=$(sed -n 's/^version = "\(.*\)"\r\{0,1\}$/\1/p' "$sources/Cargo.toml" | head -n 1)
work=$(mktemp -d "$RUNNER_TEMP/eo.XXXXXX")
if [ -z "$EO_PACKAGES" ] && [ "$EO_REF" = "v$version" ]; then
  EO_PACKAGES=$GITHUB_SERVER_URL/$EO_REPOSITORY/releases/download/$EO_REF
fi
case $RUNNER_OS-$RUNNER_ARCH in
  Linux-X64) archive=linux-x64.tar.gz ;;
  Linux-ARM64) archive=linux-arm64.tar.gz ;;
  macOS-X64) archive=darwin-x64.tar.gz ;;
  macOS-ARM64) archive=darwin-arm64.tar.gz ;;
  Windows-X64) archive=win32-x64.zip ;;
  *) EO_PACKAGES= ;;
esac

if [ -z "$EO_PACKAGES" ]; then
  cargo install --locked --path "$sources" --root "$work"
  folder=$work/bin
else
  archive=eo-$version-$archive
  folder=$work/eo-$version-$(echo "${archive#"eo-$version-"}" | cut -d . -f 1)
  (
    cd "$work"
    curl --fail --silent --show-error --location --remote-name-all "$EO_PACKAGES/$archive" "$EO_PACKAGES/SHA256SUMS"
    if command -v sha256sum > /dev/null; then sum=$(sha256sum < "$archive"); else sum=$(shasum -a 256 < "$archive"); fi
    if ! grep --quiet --line-regexp --fixed-strings "${sum%% *}  $archive" SHA256SUMS; then
      echo "::error::$archive does not have the checksum that SHA256SUMS gives" >&2
      exit 1
    fi
    if [ "$RUNNER_OS" = Windows ]; then unzip -q "$archive"; else tar -xzf "$archive"; fi
  )
fi
echo "$folder" >> "$GITHUB_PATH"

read -r -d '' -a arguments <<< "$EO_ARGS" || true
if [ ${#arguments[@]} -gt 0 ]; then
  "$folder/eo" "${arguments[@]}"
fi
