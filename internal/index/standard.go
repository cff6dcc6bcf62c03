package index

import (
	"iter"
	"slices"
)

// This file answers questions that have a meaning only under the standard model.

// Grant is a g row.
type Grant struct{ Subject, Role, Domain string }

// Permission is a p row.
type Permission struct{ Subject, Domain, Object, Action string }

// GrantsOf yields the grants that a subject holds directly.
func (x *Index) GrantsOf(subject string) iter.Seq[Grant] {
	return x.grants(firstGrants, subject, func(g Grant) bool { return g.Subject == subject })
}

// GrantsTo yields the grants of a role, to anyone.
func (x *Index) GrantsTo(role string) iter.Seq[Grant] {
	return x.grants(firstGrants+1, role, func(g Grant) bool { return g.Role == role })
}

func (x *Index) grants(set int, name string, keep func(Grant) bool) iter.Seq[Grant] {
	return func(yield func(Grant) bool) {
		more := x.sets[set].view().narrow(x.hash(name), oneField).each(func(key string, _ int64) bool {
			g := grantOf(key)
			return !keep(g) || yield(g)
		})
		for _, g := range x.extraIn(set, name) {
			more = more && (x.Has(g.Row()) || yield(g))
		}
	}
}

// PermissionsOf yields the permissions that name a subject.
func (x *Index) PermissionsOf(subject string) iter.Seq[Permission] {
	return x.permissions(permissionsBySubject, x.hash(subject), oneField, func(p Permission) bool {
		return p.Subject == subject
	})
}

// PermissionsFor yields the permissions for an action on an object.
func (x *Index) PermissionsFor(object, action string) iter.Seq[Permission] {
	return x.permissions(permissionsByAction, x.right(object, action), oneField, func(p Permission) bool {
		return p.Object == object && p.Action == action
	})
}

func (x *Index) permissions(set int, hash uint64, bits int, keep func(Permission) bool) iter.Seq[Permission] {
	return func(yield func(Permission) bool) {
		x.sets[set].view().narrow(hash, bits).each(func(key string, _ int64) bool {
			v := valuesOf(key)
			p := Permission{v[0], v[1], v[2], v[3]}
			return !keep(p) || yield(p)
		})
	}
}

// Roles returns the subject, then the roles that it reaches in the chain.
func (x *Index) Roles(subject string, chain []string) []string {
	return x.Reached([]string{subject}, Domains{List: chain})
}

// Members returns the role, then the subjects that reach it in the chain.
func (x *Index) Members(role string, chain []string) []string {
	return x.Reaching([]string{role}, Domains{List: chain})
}

// Holders returns, sorted, every subject that may do the action to the object in the chain.
// Things are as in Domains.
func (x *Index) Holders(chain []string, object, action string, things ...string) []string {
	var roles []string
	for _, domain := range chain {
		hash := compose(x.right(object, action), x.hash(domain), 0)
		for p := range x.permissions(permissionsByAction, hash, twoFields, func(p Permission) bool {
			return p.Domain == domain && p.Object == object && p.Action == action
		}) {
			roles = append(roles, p.Subject)
		}
	}
	holders := x.Reaching(roles, Domains{List: chain, Things: things})
	slices.Sort(holders)
	return holders
}
