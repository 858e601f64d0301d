#!/bin/sh
# Builds the release archives, the Python wheels and their checksums: scripts/release.sh v1.2.3 [FOLDER]
# It needs Go, tar, zip and Python 3.11 or later. The folder is dist/ by default.
set -eu

if [ $# -lt 1 ]; then
	echo "usage: $0 VERSION [FOLDER]" >&2
	exit 2
fi
version=$1
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${2:-$root/dist}"
out=$(cd "${2:-$root/dist}" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

python=${PYTHON:-python3}
if ! "$python" -c 'import hatchling' 2>/dev/null; then
	"$python" -m venv "$stage/venv"
	python=$stage/venv/bin/python
	"$python" -m pip install --quiet --disable-pip-version-check 'hatchling>=1.27'
fi
python=$("$python" -c 'import sys; print(sys.executable)')

# Builds the Python package as $1, a wheel or an sdist. A wheel packs the program $2.
build_python() (
	cd "$root/clients/python"
	WISHBONE_RELEASE=$version WISHBONE_WHEEL_ENGINE=${2:-} \
		"$python" -c "import sys, hatchling.build; hatchling.build.build_$1(sys.argv[1])" "$stage/python"
)

# This comes first, to fail early on a version that Python does not accept.
build_python sdist

for os in linux darwin windows; do
	for arch in amd64 arm64; do
		name=wishbone-$version-$os-$arch
		mkdir "$stage/$name"
		CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -C "$root" -trimpath -o "$stage/$name/" \
			-ldflags "-s -X github.com/wishbone/wishbone/internal/base/version.release=$version" ./cmd/engine
		build_python wheel "$stage/$name"/engine*
		cp -R "$root/README.md" "$root/LICENSE" "$root/docs" "$root/models" "$stage/$name/"
		if [ $os = windows ]; then
			rm -f "$out/$name.zip"
			(cd "$stage" && zip -qr "$out/$name.zip" "$name")
		else
			tar -czf "$out/$name.tar.gz" -C "$stage" "$name"
		fi
		echo "built $name"
	done
done

cd "$stage/python"
set -- *
cp "$@" "$out"

cd "$out"
if command -v sha256sum >/dev/null; then
	sha256sum "wishbone-$version-"* "$@" >SHA256SUMS
else
	shasum -a 256 "wishbone-$version-"* "$@" >SHA256SUMS
fi
