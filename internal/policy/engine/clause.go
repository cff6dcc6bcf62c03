package engine

import (
	"math"
	"slices"

	"github.com/casbin/casbin/v2/util"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// This file holds the three parts of a clause against a request.

// domainArgument returns the last argument of a clause's call of g.
func (e *evaluator) domainArgument(c *clause, row *[6]string) string {
	if c.grants == oneDomain {
		return c.grantsIn.in(row)
	}
	return e.argument(c.grants)
}

func (e *evaluator) meetsWho(c *clause, row *[6]string) bool {
	who := c.who.in(row)
	return who == e.request.Subject || c.byRole && e.reaches(0, e.request.Subject, who, e.domainArgument(c, row))
}

func (e *evaluator) meetsWhere(c *clause, row *[6]string) bool {
	switch where := c.where.in(row); c.rows {
	case targetOnly:
		return where == e.request.Target
	case wholeChain:
		return slices.Contains(e.request.Chain, where)
	case matchingTarget:
		return util.KeyMatch(e.request.Target, where)
	default:
		return true
	}
}

// meetsWhat asks Casbin. Unless the clause is a super, the row must have the object and the action that the layout pins.
func (e *evaluator) meetsWhat(c *clause, row *[6]string) (bool, error) {
	if c.what == "" {
		return true, nil
	}
	defer func(matcher string, tokens []string, candidates []index.Candidate) {
		e.matcher.Value, e.permissions.Tokens, e.candidates = matcher, tokens, candidates
	}(e.matcher.Value, e.permissions.Tokens, e.candidates)
	e.matcher.Value, e.candidates = c.what, []index.Candidate{{Values: *row}}
	if at := e.model.effectAt; at != index.Free {
		e.permissions.Tokens = slices.Clone(e.permissions.Tokens)
		e.permissions.Tokens[at] = unreadEffect
	}
	return e.enforce(nil)
}

// askedByAnyClause returns no fewer domains than any call of g looks in.
func (e *evaluator) askedByAnyClause() index.Domains {
	if e.model.matching["g"] != nil {
		return index.AnyDomain()
	}
	all := index.Domains{List: append(slices.Clip(e.request.Chain), e.request.Target), Things: e.request.Things}
	for _, c := range e.model.clauses {
		if c.grantsIn.column != index.Free {
			return index.AnyDomain()
		}
		if c.grants == oneDomain && !slices.Contains(all.List, c.grantsIn.text) {
			all.List = append(all.List, c.grantsIn.text)
		}
	}
	return all
}

// addForSupers adds the rows that match only because the subject is a super-administrator.
func (e *evaluator) addForSupers() {
	var some, every bool
	for i := range e.model.supers {
		if c := &e.model.supers[i]; c.grantsIn.column != index.Free || e.meetsWho(c, nil) {
			some, every = true, every || c.readsRow
		}
	}
	if !some {
		return
	}
	// To a clause that reads no row, all rows of one effect are alike.
	wanted := map[bool]bool{false: true, true: e.model.Denies()}
	for p := range e.index.Permissions() {
		if every || wanted[p.Deny] {
			e.candidates, wanted[p.Deny] = append(e.candidates, index.Candidate{ID: math.MaxInt64, Values: p.Values}), false
		}
		if !every && !wanted[false] && !wanted[true] {
			return
		}
	}
}

// groundsByClause finds the grants by which the deciding row came to match.
func (e *evaluator) groundsByClause(row adapter.Row) (Grounds, error) {
	m, grounds := e.model, Grounds{Permission: row}
	p, _ := m.readPermission(row.Values)
	for _, c := range slices.Concat(m.clauses, m.supers) {
		if c.who.column != index.Free && !m.layout.Fits(&p, e.request.Object, e.request.Action) || !e.meetsWhere(&c, &row.Values) || !e.meetsWho(&c, &row.Values) {
			continue
		}
		if meets, err := e.meetsWhat(&c, &row.Values); err != nil {
			return grounds, err
		} else if !meets {
			continue
		}
		if c.byRole {
			grounds.Grants = m.rowsOf(0, e.walk(0, e.request.Subject, e.domainArgument(&c, &row.Values)).Path(c.who.in(&row.Values)))
		}
		if !c.readsRow && !p.Deny {
			grounds.Permission = adapter.Row{}
		}
		break
	}
	return grounds, nil
}
