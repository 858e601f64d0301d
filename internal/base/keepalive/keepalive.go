// Package keepalive lets a command keep a plugin's process for all of its phases, where a
// library call would have to end it before returning.
package keepalive

import (
	"context"
	"sync"
)

type key struct{}

type pending struct {
	sync.Mutex
	releases []func()
}

// With returns a context under which [Release] waits for the call of end.
func With(parent context.Context) (ctx context.Context, end func()) {
	p := &pending{}
	return context.WithValue(parent, key{}, p), func() {
		p.Lock()
		defer p.Unlock()
		for _, release := range p.releases {
			release()
		}
		p.releases = nil
	}
}

// Release calls release: at once, or at the end if ctx comes from [With].
func Release(ctx context.Context, release func()) {
	p, ok := ctx.Value(key{}).(*pending)
	if !ok {
		release()
		return
	}
	p.Lock()
	defer p.Unlock()
	p.releases = append(p.releases, release)
}
