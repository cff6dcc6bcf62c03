package engine

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/constant"
	"github.com/casbin/casbin/v2/util"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/chain"
	"github.com/sekisho-go/sekisho/internal/index"
)

// This file says what an ordinary model's rows mean.

// Ordinary returns nil if the model can be run backwards, or else an error that names what is in the way.
func (m *Model) Ordinary() error { return m.unordinary }

// Denies reports whether a row can take away what another gives, under an ordinary model.
func (m *Model) Denies() bool {
	return m.effect == constant.AllowAndDenyEffect && m.effectAt != index.Free
}

// Steady reports whether Reach depends on the rows alone.
func (m *Model) Steady() bool { return !m.callsHost }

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

// Grant reads a row, if it is one by which an ordinary model gives a subject a role.
func (m *Model) Grant(row adapter.Row) (index.Grant, bool) {
	ok := m.unordinary == nil && row.Type == "g" && m.GrantsRoles("g") && m.CheckRow(row) == nil
	return index.Grant{Subject: row.Values[0], Role: row.Values[1], Domain: cmp.Or(row.Values[2], chain.Everything)}, ok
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

func (m *Model) matchesRowDomains() bool {
	matches := func(c clause) bool { return c.rows == matchingTarget }
	return slices.ContainsFunc(m.clauses, matches) || slices.ContainsFunc(m.supers, matches)
}

// DomainPatterns reports whether a row's domain can be a pattern; and if so, whether
// patterns and domains form one tree, in which IsPattern and MatchesDomain tell all.
func (m *Model) DomainPatterns() (some, tree bool) {
	match := m.matching["g"]
	some = m.unordinary == nil && (match != nil || m.matchesRowDomains())
	return some, !some || !m.resolves && (match == nil || isKeyMatch(match))
}

// IsPattern reports whether a domain other than "*" stands for others. Of a host's function, it can only guess.
func (m *Model) IsPattern(domain string) bool {
	if some, _ := m.DomainPatterns(); !some || domain == chain.Everything {
		return false
	}
	if match := m.matching["g"]; match != nil && !isKeyMatch(match) {
		return HasPatternSigns(domain) || m.grantMatches(domain+"x", domain)
	}
	return strings.Contains(domain, "*")
}

// HasPatternSigns reports whether a value is spelled as the patterns of Casbin's functions are.
func HasPatternSigns(value string) bool {
	return strings.ContainsAny(value, `*?+[](){}|^$\`) || strings.Contains(value, "/:")
}

// MatchesDomain reports whether a grant or a permission in a pattern can count for a target.
func (m *Model) MatchesDomain(target, pattern string) bool {
	return m.grantMatches(target, pattern) || m.matchesRowDomains() && util.KeyMatch(target, pattern)
}

func (m *Model) grantMatches(argument, domain string) bool {
	match := m.matching["g"]
	return argument == domain || match != nil && new(evaluator).matches(match, argument, domain)
}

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

// placed reports whether a clause takes a row only for targets in the row's domain.
func (m *Model) placed(c *clause, row *[6]string) bool {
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
		return !slices.ContainsFunc(m.clauses, func(c clause) bool { return !m.placed(&c, &row) })
	}
	spreads := func(c clause) bool {
		if c.grantsIn.column != index.Free {
			return !m.placed(&c, &row)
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
	err = m.asking(x, &request, func(e *evaluator) error {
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
	ties := func(f field) bool {
		at := slices.Index(m.request, f)
		return at >= 0 && m.places[f] != index.Free && slices.ContainsFunc(c.terms, func(term words) bool {
			return m.ties(term, m.casbin["r"]["r"].Tokens[at], m.places[f], x, row)
		})
	}
	return m.rulesOut(c, row) || ties(objectField) && ties(actionField)
}

// ties reports whether a term can hold only if a field of the request equals a column of the row.
func (m *Model) ties(term words, field string, column int, x *index.Index, row *[6]string) bool {
	ties := func(part words) bool { return m.ties(part, field, column, x, row) }
	if factors := term.operands("&&"); len(factors) > 1 {
		return slices.ContainsFunc(factors, ties)
	}
	choices := term.operands("||")
	if len(choices) > 1 {
		return !slices.ContainsFunc(choices, func(choice words) bool { return !ties(choice) })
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
		return (c.readsRow || p.Deny) && (!m.placed(&c, &p.Values) || !m.exactBy(&c, x, &p.Values))
	}
	return counts && (tree || !m.resolves) && local(false, p.Domain) && !slices.ContainsFunc(m.supers, reachesSuper)
}

// Subsumes reports whether every row that a grant would bring to its holder, at a request's target, matches the
// request's subject already. To hold the role is not enough: a path of grants must lie within one call of g.
// The grant must be one that Confines accepts.
func (m *Model) Subsumes(x *index.Index, request Request, grant index.Grant) (subsumes bool, err error) {
	err = m.asking(x, &request, func(e *evaluator) error {
		all, row := slices.Concat(m.clauses, m.supers), m.rowIn(grant.Domain)
		for _, c := range all {
			if !c.byRole || c.grants == oneDomain && (c.grantsIn.column == index.Free || m.rulesOut(&c, &row)) {
				continue
			}
			for _, role := range x.Reached([]string{grant.Role}, e.grantDomains(0, e.third(&c, &row))) {
				matters := c.who.column != index.Free || c.who.text == role
				if matters && !slices.ContainsFunc(all, func(own clause) bool {
					alike := own.who == c.who && own.rows == c.rows && own.where == c.where && own.what == c.what
					// The rows that c takes may lie in other domains than the grant does.
					alike = alike && (own.grantsIn.column == index.Free || c.grantsIn.column != index.Free)
					return alike && own.byRole && e.reaches(0, request.Subject, role, e.third(&own, &row))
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
