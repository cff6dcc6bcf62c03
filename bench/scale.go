package main

import (
	"context"
	"fmt"

	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// The most that a decision and a change may slow down when the policy grows, and the work that they need does not.
const (
	flat       = 2.5
	flatChange = 2
)

// scale times a decision, and a grant or revoke, on each shape of policy at two sizes. Long lists of IDs are in authorize.
// Only nested roles need more work as they grow, so only their bound is in proportion to the size.
func (r *run) scale(ctx context.Context) error {
	const shallow = 2
	short, long := r.plan(r.sizes.requests), r.plan(r.sizes.requests)
	short.Turn /= 2
	long.Rounds *= 2 // a large heap is collected seldom
	changing := r.plan(0)
	changing.Turn /= 2

	busy, spread := r.sizes.busy, r.sizes.spread
	for _, s := range []struct {
		shape        world.Shape
		what         string
		large, small int
		plan         timing.Plan
		bound        float64
		change       *world.Grant
	}{
		{world.Usual, "%s grants", r.sizes.large, r.sizes.small, long, flat, &world.Grant{Role: "editor"}},
		{world.Permissions, "%s permissions", spread, spread / 100, short, flat, nil},
		{world.BusyUser, "one user's %s grants", busy, busy / 100, short, flat, &world.Grant{Subject: world.Busy, Role: "editor"}},
		{world.BigGroup, "one group's %s members", spread, spread / 100, short, flat, &world.Grant{Role: world.Group}},
		{world.Nested, "roles %s deep", world.MaxDepth, shallow, short, world.MaxDepth / shallow, nil},
	} {
		large, small := world.Spec{Shape: s.shape, Size: s.large}, world.Spec{Shape: s.shape, Size: s.small}
		what := fmt.Sprintf(s.what, report.Count(s.large)) + " against " + report.Count(s.small)
		times, err := r.interleave(ctx, s.plan, r.decisions(large), r.decisions(small))
		if err != nil {
			return err
		}
		r.show("a decision", report.Ratio(what, times[0], times[1], report.AtMost(s.bound)))
		if s.change == nil {
			continue
		}
		times, err = r.interleave(ctx, changing, job{Task: changeTask, World: large, Grant: *s.change}, job{Task: changeTask, World: small, Grant: *s.change})
		if err != nil {
			return err
		}
		r.show("a grant or revoke", report.TimedRatio(what, times[0], times[1], report.AtMost(flatChange)))
	}
	return nil
}
