package editor

import (
	"context"
	"errors"
	"slices"

	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/index"
	"github.com/sekisho-go/sekisho/internal/schema"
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

// rolesOf returns the subject, then the roles that it reaches in a chain.
func (v *view) rolesOf(rows *index.Index, subject string, chain []string) []string {
	return rows.Reached([]string{subject}, v.split(chain))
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

// mayStray reports whether a kind can have strays. A stray is a folder that names another workspace than the
// folder above it does. It lies in that folder, and yet not in all that the folder lies in.
func mayStray(kind *schema.Kind) bool { return kind.Nest != nil && kind.Parent != nil }

// findStrays notes the strays below those of some resolved domains that it has not met yet.
func (v *view) findStrays(ctx context.Context, domains []string) error {
	for _, kind := range v.checker.Kinds() {
		if !mayStray(kind) {
			continue
		}
		tops := map[string]bool{}
		outside := func(place string) bool { return place != everywhere && kindOf(place) != kind.Name }
		for _, domain := range domains {
			_, met := v.strays[domain]
			// A folder in no workspace owes nothing to one, so what holds in it holds all the way down.
			if !met && kindOf(domain) == kind.Name && slices.ContainsFunc(v.chains[domain], outside) {
				tops[domain], v.strays[domain] = true, nil
			}
		}
		if len(tops) == 0 {
			continue
		}
		below, err := v.checker.Inside(ctx, kind, sorted(tops), v.editor.maxRead())
		if errors.Is(err, schema.ErrTooMany) {
			return refuse("more than %d things of the kind %q lie in there; a grant on so many takes policy, Edit in *", v.editor.maxRead(), kind.Name)
		}
		if err == nil {
			err = v.resolve(ctx, below)
		}
		if err != nil {
			return err
		}
		for _, inner := range below {
			chain := v.chains[inner]
			for i, top := range chain {
				if tops[top] && !slices.Equal(chain[i:], v.chains[top]) {
					v.strays[top] = append(v.strays[top], inner)
				}
			}
		}
	}
	return nil
}

// placesNear lists the places of a kind that are among some resolved ones, around them, or within them.
// It reports false if there are more than limit, or if SQL cannot list them.
func (v *view) placesNear(ctx context.Context, kind *schema.Kind, near []string, limit int) ([]string, bool, error) {
	places := kept(v.chainsOf(near), func(place string) bool { return kindOf(place) == kind.Name })
	if !liesIn(kind, kindsOf(near)) {
		return places, true, nil
	}
	inside, err := v.checker.Inside(ctx, kind, near, limit)
	if errors.Is(err, fault.ErrUnsupported) {
		return nil, false, nil
	}
	return sorted(setOf(append(places, inside...))), err == nil, err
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
