package engine

import "slices"

// Asked holds Casbin's verdicts for the length of one decision. Its zero value is ready.
type Asked struct {
	verdicts map[inputs]bool
	// lastAllowed is among them, and saves hashing where one row allows a whole list.
	lastAllowed inputs
}

// inputs is all that a standard matcher reads: the request's subject and chain reach it only through within and g.
type inputs struct {
	row            [4]string
	object, action string
	within, holds  bool
}

// enforceOnce is enforce for a standard model, which has a single candidate.
func (e *evaluator) enforceOnce(asked *Asked) (bool, error) {
	l, r, row := &e.model.layout, &e.request, [4]string(e.candidates[0].Values[:])
	in := inputs{row, r.Object, r.Action, slices.Contains(r.Chain, row[l.Domain]), e.reaches(0, r.Subject, row[l.Subject], e.encoded)}
	if in == asked.lastAllowed { // never its zero value, since no action is empty
		return true, nil
	}
	allowed, known := asked.verdicts[in]
	if !known {
		var err error
		if allowed, err = e.enforce(nil); err != nil {
			return false, err
		}
		if asked.verdicts == nil {
			asked.verdicts = map[inputs]bool{}
		}
		asked.verdicts[in] = allowed
	}
	if allowed {
		asked.lastAllowed = in
	}
	return allowed, nil
}
