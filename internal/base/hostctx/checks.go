package hostctx

import (
	"context"
	"sync/atomic"
)

// Checks records whether a check was made under a context.
type Checks struct {
	made  atomic.Bool
	outer *Checks
}

type checksKey struct{}

// Watch returns a context under which checks are recorded, for any watch on ctx too.
func Watch(ctx context.Context) (context.Context, *Checks) {
	outer, _ := ctx.Value(checksKey{}).(*Checks)
	checks := &Checks{outer: outer}
	return context.WithValue(ctx, checksKey{}, checks), checks
}

// Made reports whether any check came to a verdict.
func (c *Checks) Made() bool { return c.made.Load() }

// Mark records a check under ctx, which must have been through Detach.
func Mark(ctx context.Context) {
	for checks, _ := ctx.Value(checksKey{}).(*Checks); checks != nil; checks = checks.outer {
		checks.made.Store(true)
	}
}
