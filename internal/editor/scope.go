package editor

import (
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/internal/engine"
	"github.com/sekisho-go/sekisho/internal/index"
	"github.com/sekisho-go/sekisho/internal/schema"
)

// scope is where the caller holds a permission.
type scope struct {
	// roots are the widest such places. It holds in all within them, but perhaps not in a stray.
	roots map[string]bool
	// holds asks Casbin about a chain. It is nil where the roots tell as much.
	holds func(chain []string) bool
}

func (s scope) everywhere() bool { return s.roots[everywhere] }
func (s scope) nowhere() bool    { return len(s.roots) == 0 }

// covers reports whether the scope holds in a chain. What has no chain is covered by "*" alone.
func (s scope) covers(chain []string) bool {
	if s.holds != nil {
		return len(chain) > 0 && s.holds(chain)
	}
	return s.everywhere() || slices.ContainsFunc(chain, func(place string) bool { return s.roots[place] })
}

func (v *view) roots(s scope) []string { return slices.SortedFunc(maps.Keys(s.roots), v.widestFirst) }

// allows is Casbin's verdict in a place's chain.
func (v *view) allows(rows *index.Index, subject string, chain []string, p Permission) (bool, error) {
	in := v.split(chain)
	return v.checker.Model().Allows(rows, engine.Request{
		Subject: subject, Target: chain[0], Chain: in.List, Things: in.Things, Object: p.Object, Action: p.Action,
	})
}

// findScopes finds where the caller may watch and edit. It reads no more of the host's tables than that takes.
func (v *view) findScopes(ctx context.Context) error {
	open := map[Permission]*scope{{policyObject, watchAction}: &v.watch, {policyObject, editAction}: &v.edit}
	x := v.extras().only(v.governs)
	if err := x.bring(ctx, v.caller); err != nil {
		return err
	}
	if !v.standard() {
		// Any grant may be a ban. And nothing says which domain a row is in, or that a right holds further in.
		own, err := x.ofCaller(ctx, at(everywhere), nil)
		if err != nil {
			return err
		}
		return v.settleEverywhere(own, open)
	}

	own := x.over(v.index)
	err := v.settleEverywhere(own, open)
	for _, in := range []region{at(everywhere), throughout(everywhere)} {
		if err != nil || len(open) == 0 || len(x.tables) == 0 {
			break
		}
		if own, err = x.ofCaller(ctx, in, v.leadsTo(slices.Collect(maps.Keys(open)), v.index)); err == nil {
			err = v.settleEverywhere(own, open)
		}
	}
	for _, action := range []string{watchAction, editAction} {
		if needed := (Permission{policyObject, action}); err == nil && open[needed] != nil {
			*open[needed], err = v.scopeBelowEverywhere(ctx, own, needed)
		}
	}
	return err
}

// governs reports whether a table's grants can count in some domain. Those on a document, which holds none, cannot.
func (v *view) governs(table *schema.TableGrant) bool {
	return table.Domain == nil || slices.ContainsFunc(v.checker.Kinds(), func(kind *schema.Kind) bool {
		return kind.Domain && (kind.Name == table.Domain.Name || liesIn(kind, map[string]bool{table.Domain.Name: true}))
	})
}

// ofCaller returns the policy with the caller's table grants in a region. No right may rest on a sample of them.
func (x *extras) ofCaller(ctx context.Context, in region, leads *leads) (*index.Index, error) {
	if err := x.forward(ctx, []string{x.v.caller}, in, leads, x.v.index); err != nil {
		return nil, err
	}
	return x.over(x.v.index), x.complete()
}

// settleEverywhere is done with each of the open scopes whose permission the caller holds in "*".
func (v *view) settleEverywhere(own *index.Index, open map[Permission]*scope) error {
	for needed, s := range open {
		global, err := v.allows(own, v.caller, v.chains[everywhere], needed)
		if err != nil {
			return err
		}
		if global {
			s.roots = map[string]bool{everywhere: true}
			delete(open, needed)
		}
	}
	return nil
}

func (v *view) scopeBelowEverywhere(ctx context.Context, own *index.Index, needed Permission) (scope, error) {
	// A right begins to hold at the innermost place on its path, so only those of the caller's own rows can be roots.
	roles, grantDomains := reachable(own, v.caller)
	var candidates []string
	for _, role := range roles {
		for p := range own.PermissionsOf(role) {
			if (Permission{p.Object, p.Action}) == needed {
				candidates = append(candidates, p.Domain)
			}
		}
	}
	if len(candidates) == 0 {
		return scope{}, nil
	}
	candidates = append(candidates, grantDomains...)
	if err := v.resolve(ctx, candidates); err != nil {
		return scope{}, err
	}
	slices.SortFunc(candidates, v.widestFirst)
	found := scope{roots: map[string]bool{}}
	for _, place := range slices.Compact(candidates) {
		chain := v.chains[place]
		if chain == nil || found.covers(chain) {
			continue
		}
		holds, err := v.allows(own, v.caller, chain, needed)
		if err != nil {
			return scope{}, err
		}
		if holds {
			found.roots[place] = true
		}
	}
	if slices.ContainsFunc(v.checker.Kinds(), mayStray) {
		found.holds = func(chain []string) bool {
			holds, err := v.allows(own, v.caller, chain, needed)
			return holds && err == nil
		}
	}
	return found, nil
}

// reachable returns a subject and all that it reaches over grants in any
// domain and to any depth, and the domains of those grants.
func reachable(rows *index.Index, subject string) (names, domains []string) {
	names = []string{subject}
	seen, seenDomains := map[string]bool{subject: true}, map[string]bool{}
	for i := 0; i < len(names); i++ {
		for grant := range rows.GrantsOf(names[i]) {
			seenDomains[grant.Domain] = true
			if !seen[grant.Role] {
				seen[grant.Role] = true
				names = append(names, grant.Role)
			}
		}
	}
	return names, slices.Collect(maps.Keys(seenDomains))
}
