package engine

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/casbin/casbin/v2/constant"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// Request is one question to Casbin. None of its names may be empty or hold a NUL.
type Request struct {
	Subject, Target, Object, Action string
	// Chain is the target's domains, innermost first, with "*" last.
	Chain []string
	// Things are the target and those of its ancestors that are no domains. Only an index's further grants count on them.
	Things []string
	// Asked, if not nil, is shared by the requests of one decision.
	Asked *Asked
}

// Grounds are the rows behind a verdict, as far as Casbin names them.
type Grounds struct {
	Grants     []adapter.Row
	Permission adapter.Row
}

// Usable returns an error if the index has a bad row whose absence could widen access.
func (m *Model) Usable(x *index.Index) error {
	if m.monotonic || !x.HasBad() {
		return nil
	}
	bad := x.Bad()[0]
	return fault.Unavailable("loading the policy", badRowError{bad})
}

type badRowError struct{ index.BadRow }

func (e badRowError) Error() string {
	return "row " + strconv.FormatInt(e.Stored.ID, 10) + " (" + e.Stored.Row.String() + ") is bad, " +
		"and under this model skipping it could widen access: " + e.Err.Error()
}

// Allows returns Casbin's verdict on the request, over the rows of x.
func (m *Model) Allows(x *index.Index, request Request) (bool, error) {
	return m.decide(x, &request, nil)
}

// Explain is Allows, with the rows that decided.
func (m *Model) Explain(x *index.Index, request Request) (allowed bool, grounds Grounds, err error) {
	allowed, err = m.decide(x, &request, &grounds)
	return allowed, grounds, err
}

func (m *Model) decide(x *index.Index, request *Request, grounds *Grounds) (bool, error) {
	if err := m.Usable(x); err != nil {
		return false, err
	}
	var allowed bool
	err := m.withEvaluator(x, request, func(e *evaluator) (err error) {
		allowed, err = e.decide(grounds)
		return err
	})
	return allowed && err == nil, err
}

func (e *evaluator) decide(grounds *Grounds) (bool, error) {
	m, request := e.model, &e.request
	e.candidates = e.index.Candidates(e.candidates[:0], e.query(grounds == nil))
	if len(m.supers) > 0 {
		e.addForSupers()
	}
	if len(e.candidates) == 0 {
		if m.standard {
			return false, nil
		}
		return e.decideWithoutCandidates()
	}
	if m.standard && request.Asked != nil && grounds == nil {
		return e.enforceOnce(request.Asked)
	}
	m.order(e.candidates)
	return e.enforce(grounds)
}

// order puts the rows as Casbin would hold them after a load.
func (m *Model) order(candidates []index.Candidate) {
	if len(candidates) < 2 {
		return
	}
	slices.SortFunc(candidates, func(a, b index.Candidate) int {
		if m.priority == index.Free {
			return cmp.Compare(a.ID, b.ID)
		}
		first, _ := strconv.Atoi(a.Values[m.priority]) // CheckRow has seen both
		second, _ := strconv.Atoi(b.Values[m.priority])
		return cmp.Or(cmp.Compare(first, second), cmp.Compare(a.ID, b.ID))
	})
}

// decideWithoutCandidates keeps clear of what Casbin does with no rows, which is
// to evaluate the matcher against one row of empty strings.
func (e *evaluator) decideWithoutCandidates() (bool, error) {
	if other, ok := e.index.AnyPermission(); ok {
		if e.model.effect != constant.DenyOverrideEffect {
			return false, nil
		}
		// This effect allows by default. A row that cannot match lets Casbin say so.
		e.candidates = append(e.candidates, other)
		return e.enforce(nil)
	}

	// The policy really has no permissions. A matcher may allow without any, as with
	// r.sub == "root"; but an empty pattern that matches everything is no permission.
	// Only the first kind also allows beside a row that nothing matches.
	if allowed, err := e.enforce(nil); !allowed || err != nil {
		return false, err
	}
	e.candidates = append(e.candidates, index.Candidate{Values: e.model.unmatchable()})
	return e.enforce(nil)
}

func (m *Model) unmatchable() (values [6]string) {
	for i, column := range m.columns {
		values[i] = "\x00"
		if column == effectColumn {
			values[i] = allowEffect
		}
	}
	return values
}
