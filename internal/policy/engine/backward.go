package engine

import (
	"cmp"
	"iter"
	"slices"

	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// This file runs an ordinary model backwards: from a right, to the rows and the subjects that have it.

// runBackward is withEvaluator for an ordinary model only. Some fields of the request may be empty.
func (m *Model) runBackward(x *index.Index, request *Request, use func(*evaluator) error) error {
	if err := cmp.Or(m.unordinary, m.Usable(x)); err != nil {
		return err
	}
	return m.withEvaluator(x, request, use)
}

// Covers reports whether a permission is for an action on an object, whoever asks and wherever.
func (m *Model) Covers(x *index.Index, p index.Permission, object, action string) (covers bool, err error) {
	err = m.runBackward(x, &Request{Object: object, Action: action}, func(e *evaluator) (err error) {
		covers, err = e.covers(&p)
		return err
	})
	return covers, err
}

func (e *evaluator) covers(p *index.Permission) (bool, error) {
	m := e.model
	for i := 0; i < len(m.clauses) && m.layout.Fits(p, e.request.Object, e.request.Action); i++ {
		if meets, err := e.meetsWhat(&m.clauses[i], &p.Values); meets || err != nil {
			return meets, err
		}
	}
	return false, nil
}

// PermissionsFor returns the permissions that Covers accepts, in no order.
func (m *Model) PermissionsFor(x *index.Index, object, action string) (found []index.Permission, err error) {
	err = m.runBackward(x, &Request{Object: object, Action: action}, func(e *evaluator) error {
		for p := range x.PermissionsFor(object, action) {
			if covers, err := e.covers(&p); err != nil {
				return err
			} else if covers {
				found = append(found, p)
			}
		}
		return nil
	})
	return found, err
}

// Roles returns the request's subject, and then the roles that some clause finds it to hold at the target.
// Where the matcher looks for grants in a row's own domain, it takes that to be one of those that count.
func (m *Model) Roles(x *index.Index, request Request) (roles []string, err error) {
	roles = []string{request.Subject}
	err = m.runBackward(x, &request, func(e *evaluator) error {
		seen := map[string]bool{request.Subject: true}
		for _, c := range slices.Concat(m.clauses, m.supers) {
			arguments := m.Counting(request)
			if c.grantsIn.column == index.Free {
				arguments = []string{e.domainArgument(&c, nil)}
			}
			for i := 0; c.byRole && i < len(arguments); i++ {
				for _, role := range x.Reached(roles[:1], e.grantDomains(0, arguments[i])) {
					if !seen[role] {
						seen[role], roles = true, append(roles, role)
					}
				}
			}
		}
		return nil
	})
	return roles, err
}

// Holders returns, sorted, every subject for whom some row that allows matches the request; or with deny, some row that denies.
// The request's own subject plays no part.
func (m *Model) Holders(x *index.Index, request Request, deny bool) (holders []string, err error) {
	err = m.runBackward(x, &request, func(e *evaluator) error {
		byArgument := map[string][]string{}
		for _, c := range slices.Concat(m.clauses, m.supers) {
			rows := x.PermissionsFor(request.Object, request.Action, e.query(false).Domains...)
			err := e.eachRow(&c, rows, deny, func(row *[6]string) bool { return e.meetsWhere(&c, row) }, func(row *[6]string) {
				if c.byRole {
					byArgument[e.domainArgument(&c, row)] = append(byArgument[e.domainArgument(&c, row)], c.who.in(row))
				} else {
					holders = append(holders, c.who.in(row))
				}
			})
			if err != nil {
				return err
			}
		}
		for argument, roles := range byArgument {
			holders = append(holders, x.Reaching(roles, e.grantDomains(0, argument))...)
		}
		return nil
	})
	slices.Sort(holders)
	return slices.Compact(holders), err
}

// eachRow calls use with each of the rows that has the effect, passes keep, and is for the request's object and action.
// A super is not bound to the rows that the index would find, so it takes them all.
func (e *evaluator) eachRow(c *clause, rows iter.Seq[index.Permission], deny bool, keep func(*[6]string) bool, use func(*[6]string)) error {
	if c.who.column == index.Free {
		rows = e.index.Permissions()
		if _, some := e.index.AnyPermission(); !some { // as in decideWithoutCandidates
			var blank [6]string
			if meets, err := e.meetsWhat(c, &blank); !meets || err != nil || c.where.column != index.Free || c.grantsIn.column != index.Free {
				return err
			}
			rows = slices.Values([]index.Permission{{Values: e.model.unmatchable()}})
		}
	}
	var row [6]string
	for p := range rows {
		if row = p.Values; p.Deny != deny || !keep(&row) {
			continue
		}
		if meets, err := e.meetsWhat(c, &row); err != nil {
			return err
		} else if meets {
			use(&row)
		}
		if !c.readsRow {
			break
		}
	}
	return nil
}
