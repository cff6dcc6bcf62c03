package editor

import (
	"context"
	"errors"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// A place is where a grant can be: a domain, or a thing of a kind that a table grant is on.
// The editor's chains hold both, and a policy row counts only in a domain.

// thingKinds returns the names of the kinds that are no domains, and yet have table grants.
func thingKinds(kinds []*schema.Kind) map[string]bool {
	things := map[string]bool{}
	for _, kind := range kinds {
		if kind.TableGranted && !kind.Domain {
			things[kind.Name] = true
		}
	}
	return things
}

func (v *view) isThing(place string) bool { return v.things[kindOf(place)] }

// rowChain returns the chain of a policy row's resolved domain, or nil if the row can grant nothing there.
func (v *view) rowChain(domain string) []string {
	if v.isThing(domain) {
		return nil
	}
	return v.chains[domain]
}

// split sorts a chain's places into domains and things.
func (v *view) split(chain []string) index.Domains {
	if len(v.things) == 0 {
		return index.Domains{List: chain}
	}
	var in index.Domains
	for _, place := range chain {
		if v.isThing(place) {
			in.Things = append(in.Things, place)
		} else {
			in.List = append(in.List, place)
		}
	}
	return in
}

// rolesOf returns the subject, then the roles that it reaches in a chain. It has none where Casbin would fail.
func (v *view) rolesOf(rows *index.Index, subject string, chain []string) []string {
	if v.standard() {
		return rows.Reached([]string{subject}, v.split(chain))
	}
	roles, err := v.model.Roles(rows, v.request(subject, chain, Permission{}))
	if err != nil {
		return []string{subject}
	}
	return roles
}

// liesIn reports whether a thing of a kind can lie in one of the outer kinds, which may include its own.
func liesIn(kind *schema.Kind, outer map[string]bool) bool {
	if kind.Nest != nil && outer[kind.Name] {
		return true
	}
	for parent := kind.Parent; parent != nil; parent = parent.Parent {
		if outer[parent.Name] {
			return true
		}
	}
	return false
}

func kindsOf(places []string) map[string]bool { return setOf(mapped(places, kindOf)) }

// placesNear lists the places of a kind whose grants count somewhere in some resolved ones.
// It reports false if there are more than limit, or if SQL cannot list them.
func (v *view) placesNear(ctx context.Context, kind *schema.Kind, near []string, limit int) ([]string, bool, error) {
	// The workspace that a stray names is around it, and not around the folders above it.
	above := kept(near, func(place string) bool { return v.straysFrom(place, map[string]bool{kind.Name: true}) })
	if found, err := v.findStrays(ctx, above); err != nil || !found {
		return nil, false, err
	}
	inner := v.withStrays(near)
	if liesIn(kind, kindsOf(near)) {
		inside, err := v.checker.Inside(ctx, kind, near, limit)
		if errors.Is(err, fault.ErrUnsupported) {
			return nil, false, nil
		}
		if err == nil && mayStray(kind) { // for the folders above a stray
			err = v.resolve(ctx, inside)
		}
		if err != nil {
			return nil, false, err
		}
		inner = append(inner, inside...)
	}
	return kept(union(inner, v.chainsOf(inner)), func(place string) bool { return kindOf(place) == kind.Name }), true, nil
}

// chainsOf returns every place in the chains of some resolved ones.
func (v *view) chainsOf(places []string) []string {
	found := map[string]bool{}
	for _, place := range places {
		for _, outer := range v.chains[place] {
			found[outer] = true
		}
	}
	return sorted(found)
}
