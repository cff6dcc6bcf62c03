package index

import (
	"iter"

	"github.com/sekisho-go/sekisho/adapter"
)

// This file reads rows by what they mean, which only an ordinary model says.

// Grant is a g row. Where the model's grants have no domain, it is in "*".
type Grant struct{ Subject, Role, Domain string }

// Permission is a p row that allows or denies. Where the model's rows have no domain, it is in "*".
// Its object and action may be patterns.
type Permission struct {
	Subject, Domain, Object, Action string
	Deny                            bool
	// Values are those of the row, in the model's order.
	Values [6]string
}

// Row returns the permission as it is stored.
func (p Permission) Row() adapter.Row { return adapter.Row{Type: "p", Values: p.Values} }

// GrantRow returns a grant as the model stores it.
func (l *Layout) GrantRow(g Grant) adapter.Row {
	if l.Domainless {
		g.Domain = ""
	}
	return adapter.Row{Type: "g", Values: [6]string{g.Subject, g.Role, g.Domain}}
}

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
		more := x.inForce(x.sets[set].view().narrow(x.hash(name), oneField), func(g Grant) bool { return !keep(g) || yield(g) })
		for _, g := range x.extraIn(set, name) {
			more = more && (x.Holds(x.layout.GrantRow(g)) || yield(g))
		}
	}
}

// Permissions yields them all.
func (x *Index) Permissions() iter.Seq[Permission] {
	return x.permissions(x.sets[permissionsBySubject].view(), func(*Permission) bool { return true })
}

// PermissionsOf yields the permissions that name a subject.
func (x *Index) PermissionsOf(subject string) iter.Seq[Permission] {
	return x.permissions(x.sets[permissionsBySubject].view().narrow(x.hash(subject), oneField), func(p *Permission) bool {
		return p.Subject == subject
	})
}

// PermissionsOfFor is PermissionsFor, among those that name a subject.
func (x *Index) PermissionsOfFor(subject, object, action string) iter.Seq[Permission] {
	hash := compose(x.hash(subject), x.right(x.layout.pinned(object, action)), 0)
	return x.permissions(x.sets[permissionsBySubject].view().narrow(hash, twoFields), func(p *Permission) bool {
		return p.Subject == subject && x.layout.Fits(p, object, action)
	})
}

// PermissionsFor yields the permissions that may be for an action on an object, and perhaps in one of
// the domains, if any are given. It narrows only by the columns that the layout pins.
func (x *Index) PermissionsFor(object, action string, domains ...string) iter.Seq[Permission] {
	l := x.layout
	right := x.right(l.pinned(object, action))
	all := x.sets[permissionsByAction].view().narrow(right, oneField)
	if len(domains) == 0 || l.Domain == Free {
		return x.permissions(all, func(p *Permission) bool { return l.Fits(p, object, action) })
	}
	return func(yield func(Permission) bool) {
		for _, domain := range domains {
			for p := range x.permissions(all.narrow(compose(right, x.hash(domain), 0), twoFields), func(p *Permission) bool {
				return p.Values[l.Domain] == domain && l.Fits(p, object, action)
			}) {
				if !yield(p) {
					return
				}
			}
		}
	}
}

// pinned blanks what the layout leaves free, as the hashes of rows do.
func (l *Layout) pinned(object, action string) (_, _ string) {
	if l.Object == Free {
		object = ""
	}
	if l.Action == Free {
		action = ""
	}
	return object, action
}

// Fits reports whether a permission has the object and the action, as far as the layout pins them.
func (l *Layout) Fits(p *Permission, object, action string) bool {
	return (l.Object == Free || p.Values[l.Object] == object) && (l.Action == Free || p.Values[l.Action] == action)
}

func (x *Index) permissions(among view, keep func(*Permission) bool) iter.Seq[Permission] {
	return func(yield func(Permission) bool) {
		var p Permission
		among.each(func(key string, _ int64) (counts bool) {
			p, counts = x.layout.Read(valuesOf(key))
			return !counts || !keep(&p) || yield(p)
		})
	}
}

// Grouped returns the names that grants of the other types than "g" put in a group, in any domain and to any depth.
func (x *Index) Grouped(group string) (names []string) {
	for i, grantType := range x.layout.GrantTypes {
		if grantType == "g" {
			continue
		}
		seen := map[string]bool{group: true}
		for queue := []string{group}; len(queue) > 0; queue = queue[1:] {
			for g := range x.grants(firstGrants+2*i+1, queue[0], func(g Grant) bool { return g.Role == queue[0] }) {
				if !seen[g.Subject] {
					seen[g.Subject], queue, names = true, append(queue, g.Subject), append(names, g.Subject)
				}
			}
		}
	}
	return names
}
