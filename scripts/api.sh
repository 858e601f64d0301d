#!/bin/sh
# Compares the public Go API with its record in api/. With the argument "record", it then
# takes additions into the record. An incompatible change fails either way.
set -eu
cd "$(dirname "$0")/.."

module=$(go list -m)
record=api/wishbone.api
apidiff() { GOFLAGS=-trimpath go run golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5 -m "$@"; }

if ! changes=$(apidiff "$record" "$module" 2>&1); then
	printf '%s\n' "$changes" >&2
	exit 1
fi
changes=$(printf '%s\n' "$changes" | sed '/^Ignoring internal package/d')
case $changes in
*"Incompatible changes"*)
	printf '%s\nPrograms written against a release must keep working: undo these changes.\n' "$changes" >&2
	exit 1
	;;
*"Compatible changes"*)
	if [ "${1:-}" != record ]; then
		printf '%s\nIf these are worth keeping for ever, run: %s record\n' "$changes" "$0" >&2
		exit 1
	fi
	apidiff -w "$record" "$module"
	;;
esac
