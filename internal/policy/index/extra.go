package index

import (
	"cmp"
	"iter"
	"slices"
)

// extras are grants of the first type that are no policy rows. Each list is sorted by domain.
type extras struct {
	// names has the whole list of each name that this layer adds to: as a subject, then as a role.
	names [2]map[string][]Grant
	below *extras
}

// With returns x with further grants, at a cost that does not depend on x. They count
// wherever grants are followed, and stay through Apply. Rows, Has and Len leave them out.
func (x *Index) With(grants []Grant) *Index {
	if len(grants) == 0 {
		return x
	}
	next := *x
	next.extra = &extras{[2]map[string][]Grant{{}, {}}, x.extra}
	for side, lists := range next.extra.names {
		for _, g := range grants {
			name := [...]string{g.Subject, g.Role}[side]
			if lists[name] == nil {
				lists[name] = slices.Clip(x.extraIn(firstGrants+side, name))
			}
			lists[name] = append(lists[name], g)
		}
		for name, list := range lists {
			slices.SortFunc(list, func(a, b Grant) int {
				return cmp.Or(cmp.Compare(a.Domain, b.Domain), cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.Role, b.Role))
			})
			lists[name] = slices.Compact(list)
		}
	}
	return &next
}

// extraIn returns the further grants that belong under a name in a set of grants.
func (x *Index) extraIn(set int, name string) []Grant {
	for layer := x.extra; layer != nil && set <= firstGrants+1; layer = layer.below {
		if list, ok := layer.names[set-firstGrants][name]; ok {
			return list
		}
	}
	return nil
}

// inDomain narrows one of the lists.
func inDomain(grants []Grant, domain string) []Grant {
	start, _ := slices.BinarySearchFunc(grants, domain, func(g Grant, domain string) int { return cmp.Compare(g.Domain, domain) })
	end := start
	for end < len(grants) && grants[end].Domain == domain {
		end++
	}
	return grants[start:end]
}

// Names reports whether a stored grant or permission may have the name as its subject. It errs towards true.
func (x *Index) Names(subject string) bool {
	hash := x.hash(subject)
	return !x.sets[firstGrants].view().narrow(hash, oneField).empty() || !x.sets[permissionsBySubject].view().narrow(hash, oneField).empty()
}

// Bridges yields the stored grants that Layout.Bridge picks, and says how many there are at most.
func (x *Index) Bridges() (grants iter.Seq[Grant], count int) {
	return func(yield func(Grant) bool) {
		x.inForce(x.sets[bridgeGrants].view(), yield)
	}, x.sets[bridgeGrants].size
}

// Reached returns the subjects, and then the roles that any of them reaches.
func (x *Index) Reached(subjects []string, domains Domains) []string {
	return x.walkFrom(subjects, domains, false)
}

// Reaching returns the roles, and then the subjects that reach any of them.
func (x *Index) Reaching(roles []string, domains Domains) []string {
	return x.walkFrom(roles, domains, true)
}

func (x *Index) walkFrom(names []string, domains Domains, reverse bool) []string {
	if len(names) == 0 {
		return nil
	}
	var w Walk
	if w.Start(x, 0, names[0], domains); reverse {
		w.set, w.reverse = w.set+1, true
	}
	for _, name := range names[1:] {
		if w.isNew(name) {
			w.steps = append(w.steps, step{name: name, hash: x.hash(name)})
		}
	}
	return w.names()
}
