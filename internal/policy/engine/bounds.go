package engine

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// This file says how far a row can reach, for an editor who may change only some.

// rowIn returns a permission of which only the domain is known.
func (m *Model) rowIn(domain string) (row [6]string) {
	if at := m.places[domainField]; at != index.Free {
		row[at] = domain
	}
	return row
}

// fails reports whether a term holds a known value of the row against another constant.
func (m *Model) fails(term words, row *[6]string) bool {
	for i, column := range m.columns {
		if other, compares := comparedWith(term, column); compares {
			text, isText := textIn(other)
			return isText && row[i] != "" && row[i] != text
		}
	}
	return false
}

func (m *Model) rulesOut(c *clause, row *[6]string) bool {
	return slices.ContainsFunc(c.terms, func(term words) bool { return m.fails(term, row) })
}

// confinedToDomain reports whether a clause takes a row only for targets in the row's domain.
func (m *Model) confinedToDomain(c *clause, row *[6]string) bool {
	return c.where.column != index.Free || m.rulesOut(c, row)
}

// Local reports whether a grant, or else a permission, gives its subject something only in its own domain.
// A matcher may take another name than "*" for everywhere, or look for grants in one domain for all targets.
func (m *Model) Local(grant bool, domain string) bool {
	if m.standard || domain == chain.Everything {
		return true
	}
	row := m.rowIn(domain)
	if !grant {
		return !slices.ContainsFunc(m.clauses, func(c clause) bool { return !m.confinedToDomain(&c, &row) })
	}
	spreads := func(c clause) bool {
		if c.grantsIn.column != index.Free {
			return !m.confinedToDomain(&c, &row)
		}
		return c.grants == oneDomain && m.grantMatches(c.grantsIn.text, domain)
	}
	return !slices.ContainsFunc(m.clauses, spreads) && !slices.ContainsFunc(m.supers, spreads)
}

// Counts reports whether a grant, or else a permission, in a domain can count for a request's target.
func (m *Model) Counts(grant bool, domain string, request Request) bool {
	e, row := evaluator{model: m, request: request}, m.rowIn(domain)
	counts := func(c clause) bool {
		switch {
		case grant && !c.byRole:
			return false
		case !grant || c.grantsIn.column != index.Free:
			return !m.rulesOut(&c, &row) && e.meetsWhere(&c, &row) || grant && m.IsPattern(domain)
		case c.grants == wholeChain:
			return slices.Contains(request.Chain, domain) || slices.Contains(request.Things, domain)
		case c.grants == targetOnly:
			return m.grantMatches(request.Target, domain)
		default:
			return c.grants == noDomain || m.grantMatches(c.grantsIn.text, domain)
		}
	}
	return slices.ContainsFunc(m.clauses, counts) || slices.ContainsFunc(m.supers, func(c clause) bool {
		return (grant || c.where.column != index.Free) && counts(c)
	})
}

// Applying keeps the permissions that are for a request's subject and target, whatever their object and action.
func (m *Model) Applying(x *index.Index, request Request, permissions []index.Permission) (found []index.Permission, err error) {
	err = m.runBackward(x, &request, func(e *evaluator) error {
		for _, p := range permissions {
			if slices.ContainsFunc(m.clauses, func(c clause) bool {
				return !m.rulesOut(&c, &p.Values) && e.meetsWhere(&c, &p.Values) && e.meetsWho(&c, &p.Values)
			}) {
				found = append(found, p)
			}
		}
		return nil
	})
	return found, err
}

// Exact reports whether a permission provably gives or denies its subject no other object and action than it spells.
func (m *Model) Exact(x *index.Index, p index.Permission) bool {
	return m.standard || !slices.ContainsFunc(m.clauses, func(c clause) bool { return !m.exactBy(&c, x, &p.Values) })
}

func (m *Model) exactBy(c *clause, x *index.Index, row *[6]string) bool {
	// The host's functions, and a row's further fields, may make it count at one time and not at another.
	for i := range m.columns {
		if m.callsHost || !m.unread[i] && i != m.effectAt && !slices.Contains(m.places[:], i) {
			return false
		}
	}
	for name, constants := range m.named {
		if name != "g" && len(constants) > 0 { // the matcher has groups of its own
			return false
		}
	}
	requiresEqual := func(f field) bool {
		at := slices.Index(m.request, f)
		return at >= 0 && m.places[f] != index.Free && slices.ContainsFunc(c.terms, func(term words) bool {
			return m.requiresEqual(term, m.casbin["r"]["r"].Tokens[at], m.places[f], x, row)
		})
	}
	return m.rulesOut(c, row) || requiresEqual(objectField) && requiresEqual(actionField)
}

// requiresEqual reports whether a term can hold only if a field of the request equals a column of the row.
func (m *Model) requiresEqual(term words, field string, column int, x *index.Index, row *[6]string) bool {
	requiresEqual := func(part words) bool { return m.requiresEqual(part, field, column, x, row) }
	if factors := term.operands("&&"); len(factors) > 1 {
		return slices.ContainsFunc(factors, requiresEqual)
	}
	choices := term.operands("||")
	if len(choices) > 1 {
		return !slices.ContainsFunc(choices, func(choice words) bool { return !requiresEqual(choice) })
	}
	term = choices[0]
	if other, compares := comparedWith(term, field); compares && other == m.columns[column] || m.fails(term, row) {
		return true
	}
	name, args, _ := term.call()
	if len(args) < 2 || args[0] != field || args[1] != m.columns[column] {
		return false
	}
	switch value := row[column]; name {
	case "keyMatch":
		return !strings.Contains(value, "*")
	case "keyMatch2", "keyMatch3", "keyMatch4", "globMatch":
		return regexp.QuoteMeta(value) == value && !strings.Contains(value, ":")
	default:
		return slices.Contains(m.layout.GrantTypes, name) && len(x.Grouped(value)) == 0
	}
}

// Confines reports whether a grant or a permission provably changes no verdict outside its own domain, which is not "*".
// It leaves out one case: where rows have an effect, a super-administrator needs some row that allows, anywhere.
func (m *Model) Confines(x *index.Index, row adapter.Row) bool {
	_, tree := m.DomainPatterns()
	local := func(grant bool, domain string) bool {
		return domain != chain.Everything && !m.IsPattern(domain) && m.Local(grant, domain)
	}
	if g, ok := m.Grant(row); ok {
		return tree && local(true, g.Domain)
	}
	p, counts, _ := m.Permission(row)
	// A clause that reads no row is met by every deny row.
	reachesSuper := func(c clause) bool {
		return (c.readsRow || p.Deny) && (!m.confinedToDomain(&c, &p.Values) || !m.exactBy(&c, x, &p.Values))
	}
	return counts && (tree || !m.resolves) && local(false, p.Domain) && !slices.ContainsFunc(m.supers, reachesSuper)
}

// Subsumes reports whether every row that a grant would bring to its holder, at a request's target, matches the
// request's subject already. To hold the role is not enough: a path of grants must lie within one call of g.
// The grant must be one that Confines accepts.
func (m *Model) Subsumes(x *index.Index, request Request, grant index.Grant) (subsumes bool, err error) {
	err = m.runBackward(x, &request, func(e *evaluator) error {
		all, row := slices.Concat(m.clauses, m.supers), m.rowIn(grant.Domain)
		for _, c := range all {
			if !c.byRole || c.grants == oneDomain && (c.grantsIn.column == index.Free || m.rulesOut(&c, &row)) {
				continue
			}
			for _, role := range x.Reached([]string{grant.Role}, e.grantDomains(0, e.domainArgument(&c, &row))) {
				matters := c.who.column != index.Free || c.who.text == role
				if matters && !slices.ContainsFunc(all, func(own clause) bool {
					alike := own.who == c.who && own.rows == c.rows && own.where == c.where && own.what == c.what
					// The rows that c takes may lie in other domains than the grant does.
					alike = alike && (own.grantsIn.column == index.Free || c.grantsIn.column != index.Free)
					return alike && own.byRole && e.reaches(0, request.Subject, role, e.domainArgument(&own, &row))
				}) {
					return nil
				}
			}
		}
		subsumes = true
		return nil
	})
	return subsumes && err == nil, err
}
