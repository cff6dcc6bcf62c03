package editor

import (
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// scope is where the caller holds a permission.
type scope struct {
	// whole says that it holds in "*", and that nothing denies it in a domain.
	whole bool
	// roots are the widest such places. Under the standard model it holds in all within them, but perhaps not in a stray.
	roots map[string]bool
	// holds asks Casbin about a chain. It is nil where the roots tell as much.
	holds func(chain []string) bool
}

func (s scope) everywhere() bool { return s.whole }
func (s scope) nowhere() bool    { return len(s.roots) == 0 }

// covers reports whether the scope holds in a chain. What has no chain is covered by "*" alone.
func (s scope) covers(chain []string) bool {
	if s.holds != nil {
		return len(chain) > 0 && s.holds(chain)
	}
	return s.everywhere() || slices.ContainsFunc(chain, func(place string) bool { return s.roots[place] })
}

func (v *view) roots(s scope) []string { return slices.SortedFunc(maps.Keys(s.roots), v.widestFirst) }

// findScopes finds where the caller may watch and edit. It reads no more of the host's tables than that takes.
func (v *view) findScopes(ctx context.Context) error {
	open := map[Permission]*scope{{policyObject, watchAction}: &v.watch, {policyObject, editAction}: &v.edit}
	x := v.extras().only(v.governs)
	if err := x.bring(ctx, v.caller); err != nil {
		return err
	}
	if !v.delegates() {
		own, err := x.ofCaller(ctx, at(everywhere), nil) // any grant may be a ban
		if err != nil {
			return err
		}
		return v.settleEverywhere(ctx, own, open)
	}

	// Where no row can deny, a right that holds without some table grants holds with them.
	own, regions := x.over(v.index), []region{at(everywhere), throughout(everywhere)}
	var err error
	if v.model.Denies() && len(x.tables) > 0 {
		regions = regions[1:]
	} else {
		err = v.settleEverywhere(ctx, own, open)
	}
	for _, in := range regions {
		if err != nil || len(open) == 0 || len(x.tables) == 0 {
			break
		}
		if own, err = x.ofCaller(ctx, in, v.leadsTo(slices.Collect(maps.Keys(open)), v.index)); err == nil {
			err = v.settleEverywhere(ctx, own, open)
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
	return table.Domain == nil || v.flat() || slices.ContainsFunc(v.checker.Kinds(), func(kind *schema.Kind) bool {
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

// settleEverywhere is done with each of the open scopes whose permission the caller holds everywhere.
func (v *view) settleEverywhere(ctx context.Context, own *index.Index, open map[Permission]*scope) error {
	for needed, s := range open {
		global, err := v.holdsEverywhere(ctx, own, v.caller, needed)
		if err != nil {
			return err
		}
		if global {
			*s = scope{whole: true, roots: map[string]bool{everywhere: true}}
			delete(open, needed)
		}
	}
	return nil
}

// holdsEverywhere reports whether a subject holds a permission in "*". Where it counts below "*", so does a deny of it.
func (v *view) holdsEverywhere(ctx context.Context, own *index.Index, subject string, needed Permission) (bool, error) {
	global, err := v.model.Gives(own, v.request(subject, v.chains[everywhere], needed))
	if !global || err != nil || !v.deniesCount() {
		return global, err
	}
	places, err := v.placesOfRows(ctx, own, subject, needed, true)
	if err != nil {
		return false, err
	}
	for _, chain := range v.chainsAt(places) {
		if _, grounds, err := v.model.Explain(own, v.request(subject, chain, needed)); err != nil || v.denies(grounds.Permission) {
			return false, err
		}
	}
	return true, nil
}

// deniesCount reports whether a deny in one domain keeps a holder in "*" from being unrestricted.
func (v *view) deniesCount() bool { return v.model.Denies() && v.delegates() }

// placesOfRows returns, resolved, all the places at which a permission can begin to be allowed to a subject, or else denied.
// That is the innermost place on a path, so only those of the subject's own rows can be such.
func (v *view) placesOfRows(ctx context.Context, own *index.Index, subject string, needed Permission, deny bool) ([]string, error) {
	roles, grantDomains := reachable(own, subject)
	var places []string
	for _, role := range roles {
		before := len(places)
		if v.isSuper(role) {
			places = append(places, everywhere)
		}
		for p := range own.PermissionsOfFor(role, needed.Object, needed.Action) {
			// A row on which Casbin fails may lie in a domain that is not the subject's.
			if covers, err := v.model.Covers(own, p, needed.Object, needed.Action); p.Deny == deny && (covers || err != nil) {
				places = append(places, v.extent(false, p.Domain))
			}
		}
		if len(places) > before {
			places = append(places, v.model.NamedDomains(own, role)...)
		}
	}
	if len(places) == 0 {
		return nil, nil
	}
	for _, domain := range grantDomains {
		places = append(places, domain, v.extent(true, domain))
	}
	places = union(places, nil)
	return places, v.resolve(ctx, places)
}

func (v *view) scopeBelowEverywhere(ctx context.Context, own *index.Index, needed Permission) (scope, error) {
	candidates, err := v.placesOfRows(ctx, own, v.caller, needed, false)
	if err != nil || len(candidates) == 0 {
		return scope{}, err
	}
	slices.SortFunc(candidates, v.widestFirst)
	found := scope{roots: map[string]bool{}}
	for _, place := range candidates {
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
	if !v.standard() || slices.ContainsFunc(v.checker.Kinds(), mayStray) {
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
