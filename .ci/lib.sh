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

# Gives the code in language $1 of the README, and then of the tutorial, to the command that follows.
# Each page runs in a folder of its own under $work.
try_manual() {
	local language=$1 page folder
	shift
	for page in README.md docs/tutorial.md; do
		folder=$(mktemp -d "$work/manual.XXXXXX")
		cp -R "$root/models" "$folder"
		awk -v fence='```'"$language" '$0 == "```" { on = 0 } on; $0 == fence { on = 1 }' "$root/$page" >"$folder/code"
		[[ -s $folder/code ]] || fail "$page has no code in $language."
		step "the $language code of $page"
		(cd "$folder" && "$@" code >/dev/null)
	done
}
