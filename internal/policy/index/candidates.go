package index

import "slices"

// Candidate is a permission that may match a request.
type Candidate struct {
	ID     int64
	Values [6]string
}

// Query is what a request requires of a permission. Fields that the layout
// leaves free are ignored.
type Query struct {
	// Roles yields the subjects that count. Where it is nil, only Subject does.
	Roles          *Walk
	Subject        string
	Domains        []string
	Object, Action string
	// First stops at one candidate, for a model in which every candidate matches.
	First bool
}

// Candidates appends the permissions that meet the query, in no order.
func (x *Index) Candidates(dst []Candidate, q Query) []Candidate {
	l := x.layout
	q.Object, q.Action = l.pinned(q.Object, q.Action)
	if l.Domain == Free {
		q.Domains = []string{""}
	}
	if l.Subject == Free {
		q.Roles, q.Subject = nil, ""
	}
	right := x.right(q.Object, q.Action)
	if q.Roles == nil {
		return x.candidatesOf(dst, &q, q.Subject, compose(x.hash(q.Subject), right, 0))
	}
	for i := 0; (!q.First || len(dst) == 0) && q.Roles.has(i); i++ {
		at := &q.Roles.steps[i]
		dst = x.candidatesOf(dst, &q, at.name, compose(at.hash, right, 0))
	}
	return dst
}

func (x *Index) candidatesOf(dst []Candidate, q *Query, subject string, prefix uint64) []Candidate {
	permissions := x.sets[permissionsBySubject].view().narrow(prefix, twoFields)
	if permissions.empty() {
		return dst
	}
	l, domains := x.layout, q.Domains
	take := func(key string, id int64) bool {
		v := valuesOf(key)
		if column(&v, l.Subject) != subject || !slices.Contains(domains, column(&v, l.Domain)) ||
			column(&v, l.Object) != q.Object || column(&v, l.Action) != q.Action {
			return true
		}
		dst = append(dst, Candidate{id, v})
		return !q.First
	}
	if len(permissions.entries) == 1 { // the usual role, with this right in one domain
		permissions.each(take)
		return dst
	}
	for i, domain := range q.Domains {
		domains = q.Domains[i : i+1]
		if !permissions.narrow(prefix|compose(0, 0, x.hash(domain)), hashBits).each(take) {
			break
		}
	}
	return dst
}

// AnyPermission returns some permission, if there is one at all.
func (x *Index) AnyPermission() (c Candidate, ok bool) {
	ok = !x.sets[permissionsBySubject].view().each(func(key string, id int64) bool {
		c = Candidate{id, valuesOf(key)}
		return false
	})
	return c, ok
}
