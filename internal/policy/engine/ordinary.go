package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/constant"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// This file says what an ordinary model's rows mean.

// Ordinary returns nil if the model can be run backwards, or else an error that names what is in the way.
func (m *Model) Ordinary() error { return m.unordinary }

// Denies reports whether a row can take away what another gives, under an ordinary model.
func (m *Model) Denies() bool {
	return m.effect == constant.AllowAndDenyEffect && m.effectAt != index.Free
}

// DependsOnRowsAlone reports whether Reach calls none of the host's functions, so that its answer can be cached.
func (m *Model) DependsOnRowsAlone() bool { return !m.callsHost }

// Literal reports, for objects and for actions, whether a row counts only for the very one that it spells.
func (m *Model) Literal() (objects, actions bool) {
	return m.layout.Object != index.Free, m.layout.Action != index.Free
}

// Super is a name for which the matcher has a clause of its own.
type Super struct {
	Name string
	// ByRole extends it to those who hold the name as a role.
	ByRole bool
}

// Supers returns the super-administrators.
func (m *Model) Supers() (supers []Super) {
	for _, c := range m.supers {
		if s := (Super{c.who.text, c.byRole}); !slices.Contains(supers, s) {
			supers = append(supers, s)
		}
	}
	return supers
}

// Resolves reports whether the matcher sees the target's ancestors.
func (m *Model) Resolves() bool { return m.resolves }

// TargetOnly reports whether an ordinary model allows by no row but those in the target itself.
func (m *Model) TargetOnly() bool {
	return m.unordinary == nil && !m.resolves && m.layout.Domain != index.Free
}

// ReadsTarget reports whether a verdict depends on the target, and on none of its ancestors.
func (m *Model) ReadsTarget() bool {
	return !m.resolves && !m.byChain && len(m.ruleColumns) == 0 && slices.Contains(m.request, domainField)
}

// Counting returns the part of a request's chain that the matcher can see.
func (m *Model) Counting(request Request) []string {
	switch {
	case m.resolves || len(m.ruleColumns) > 0: // a row's own rule may call domainOf
		return request.Chain
	case !m.ReadsTarget():
		return []string{chain.Everything}
	case m.TargetOnly():
		return []string{request.Target}
	default:
		return chain.OfName(request.Target)
	}
}

// readPermission is for the index.
func (m *Model) readPermission(values [6]string) (p index.Permission, counts bool) {
	at := func(f field) string { return operand{column: m.places[f]}.in(&values) }
	p = index.Permission{Subject: at(subjectField), Domain: cmp.Or(at(domainField), chain.Everything), Object: at(objectField), Action: at(actionField), Values: values}
	if m.effectAt == index.Free {
		return p, true
	}
	p.Deny = values[m.effectAt] == denyEffect && m.Denies()
	return p, p.Deny || values[m.effectAt] == allowEffect
}

// Permission reads a row, if it is a permission that fits an ordinary model. One that neither allows nor denies does not count.
func (m *Model) Permission(row adapter.Row) (p index.Permission, counts, ok bool) {
	if m.unordinary != nil || row.Type != "p" || m.CheckRow(row) != nil {
		return p, false, false
	}
	p, counts = m.readPermission(row.Values)
	return p, counts, true
}

// Grant reads a row, if it is one by which an ordinary model gives a subject a role. It leaves out any end.
func (m *Model) Grant(row adapter.Row) (index.Grant, bool) {
	ok := m.unordinary == nil && row.Type == "g" && m.GrantsRoles("g") && m.CheckRow(row) == nil
	return index.Grant{Subject: row.Values[0], Role: row.WithoutEnd().Values[1], Domain: cmp.Or(row.Values[2], chain.Everything)}, ok
}

// GrantRow returns a grant as the model stores it.
func (m *Model) GrantRow(g index.Grant) adapter.Row { return m.layout.GrantRow(g) }

// Columns says where a row keeps each of its parts. A part that it lacks is index.Free.
type Columns struct {
	Subject, Domain, Object, Action, Effect int
	// Names has the model's name for each field of a permission.
	Names []string
	// GrantWidth is the number of values in a grant, or 0 if the matcher gives no subject a role.
	GrantWidth int
}

// Columns describes an ordinary model's rows.
func (m *Model) Columns() Columns {
	c := Columns{Subject: m.places[subjectField], Domain: m.places[domainField], Object: m.places[objectField], Action: m.places[actionField], Effect: m.effectAt}
	for _, column := range m.columns {
		c.Names = append(c.Names, strings.TrimPrefix(column, "p_"))
	}
	if m.GrantsRoles("g") {
		c.GrantWidth = m.widths["g"]
	}
	return c
}

// SupersFollowRows reports whether a change of permissions can change what a super-administrator may do.
func (m *Model) SupersFollowRows() bool {
	return slices.ContainsFunc(m.supers, func(c clause) bool { return c.readsRow || m.effectAt != index.Free })
}

// NamedDomains returns the targets that the matcher itself tells apart for a name, whatever rows the name has.
func (m *Model) NamedDomains(x *index.Index, name string) (domains []string) {
	for _, clauses := range [...][]clause{m.clauses, m.supers} {
		for i := range clauses {
			switch c := &clauses[i]; {
			case c.rows == noDomain:
			case c.where.column == index.Free:
				domains = append(domains, c.where.text)
			case c.who.column == index.Free && c.who.text == name:
				for p := range x.Permissions() {
					domains = append(domains, p.Domain)
				}
			}
		}
	}
	return domains
}
