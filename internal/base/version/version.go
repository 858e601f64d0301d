// Package version reports which build of Wishbone is running.
package version

import "runtime/debug"

const module = "github.com/wishbone/wishbone"

// release is set by the linker in release archives.
var release string

// String returns the module's version, or "devel" for a build from a checkout.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
