package schema

import (
	"slices"
	"strings"

	"github.com/google/uuid"
)

// TableGrant says that the rows of one of the host's tables stand for grants.
// Like a Kind, it does not change once in use, and a Catalog works on a settled copy.
type TableGrant struct {
	// Name is for explanations. Once settled it is never empty.
	Name string
	// Rows has the table or the model, and its soft deletes. OfKind says that it is a declared kind.
	Rows   *Kind
	OfKind bool

	Subject, Role Party
	// Mapped gives the roles for the values of Role.Column, in place of a prefix.
	Mapped []Mapping

	// Domain is nil for "*". DomainColumn holds its column Referenced, or its key if that is "".
	Domain                   *Kind
	DomainColumn, Referenced string

	Where       []*Condition
	From, Until string

	// Mistakes are wrong steps in the declaration, kept for start-up.
	Mistakes []error

	// The rest is set only in a settled grant.

	Link *Link // to the domain, or nil
	// Own says that each row is itself the domain.
	Own bool

	from, until *Column
	rowKey      Key // lacks its Column if the columns above name the row as well
	// living has the kinds of which a row must be a live one, if any.
	living []*Kind
	// feeders give roles that are this one's subjects, such as teams.
	feeders []*TableGrant
}

// Party is a grant's subject or role: a Name, or a Column's value after a Prefix.
type Party struct {
	Name           string
	Column, Prefix string

	Key Key // of the column, once settled, unless its values are mapped
}

// Mapping is the role for one value of a column.
type Mapping struct {
	Value *Condition
	Role  string
}

// GrantHolder is a table grant of the public API.
type GrantHolder interface{ tableGrant() *TableGrant }

// GrantHandle makes the struct that embeds it a GrantHolder.
type GrantHandle struct{ held *TableGrant }

func (h GrantHandle) tableGrant() *TableGrant { return h.held }

// HoldGrant wraps a table grant.
func HoldGrant(g *TableGrant) GrantHandle { return GrantHandle{g} }

// GrantOf unwraps a table grant. It is nil for the zero value.
func GrantOf(h GrantHolder) *TableGrant { return h.tableGrant() }

// Table returns the name of the table.
func (g *TableGrant) Table() string { return g.Rows.Table }

// NamedRoles returns the roles that the declaration spells out: its one role, or those of its map.
func (g *TableGrant) NamedRoles() (roles []string) {
	if g.Role.Name != "" {
		return []string{g.Role.Name}
	}
	for _, m := range g.Mapped {
		if !slices.Contains(roles, m.Role) {
			roles = append(roles, m.Role)
		}
	}
	return roles
}

// RolePrefix returns what comes before a column's value in each role, if that is how roles are named.
func (g *TableGrant) RolePrefix() (prefix string, ok bool) {
	return g.Role.Prefix, g.Role.Column != "" && len(g.Mapped) == 0
}

// Takes reports whether some row could have the subject.
func (g *TableGrant) Takes(subject string) bool {
	_, ok := g.Subject.Value(subject)
	return ok
}

// Gives reports whether some row could have the role.
func (g *TableGrant) Gives(role string) bool {
	_, ok := g.Role.Value(role)
	return ok || slices.ContainsFunc(g.Mapped, func(m Mapping) bool { return m.Role == role })
}

// Value returns what the column holds in a row with that name, if any row could have it.
func (p *Party) Value(name string) (value string, ok bool) {
	if p.Key.Column == nil {
		return "", name == p.Name && name != ""
	}
	value, ok = strings.CutPrefix(name, p.Prefix)
	return value, ok && !isZeroID(value) && p.Key.InChain(value)
}

// Values is Value for some names. It leaves out those that no row could have.
func (p *Party) Values(names []string) (values []string) {
	for _, name := range names {
		if value, ok := p.Value(name); ok {
			values = append(values, value)
		}
	}
	return values
}

var nilUUID = uuid.Nil.String()

// isZeroID finds what GORM stores for an ID that was never set.
func isZeroID(value string) bool { return value == "" || value == "0" || value == nilUUID }

// Reads reports whether setting a column of a table could change what the rows grant.
func (g *TableGrant) Reads(table, column string) bool {
	if !sameTable(table, g.Table()) {
		return false
	}
	read := []string{g.Subject.Column, g.Role.Column, g.DomainColumn, g.From, g.Until}
	for _, condition := range g.Where {
		read = append(read, condition.Column)
	}
	for _, kind := range g.living {
		for _, live := range kind.Live {
			if !g.Own || kind != g.Domain { // a deleted thing is missing, whoever holds what on it
				read = append(read, live.Column)
			}
		}
	}
	return slices.ContainsFunc(read, func(name string) bool { return name != "" && SameColumn(name, column) })
}

// sameTable errs towards true: it takes no notice of case, or of a schema that only one name has.
func sameTable(a, b string) bool {
	if !strings.Contains(a, ".") || !strings.Contains(b, ".") {
		a, b = a[strings.IndexByte(a, '.')+1:], b[strings.IndexByte(b, '.')+1:]
	}
	return strings.EqualFold(a, b)
}
