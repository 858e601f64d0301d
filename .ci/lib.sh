# shellcheck shell=bash
# What the scripts of this folder share.

step() { printf '\n== %s\n' "$*"; }

run() {
	step "$*"
	"$@"
}

fail() {
	printf '%s\n' "$@" >&2
	exit 1
}

# Lists the files named like $1, outside hidden folders and test data.
sources() { find . -type d \( -name '.?*' -o -name testdata \) -prune -o -type f -name "$1" -print | sort; }
