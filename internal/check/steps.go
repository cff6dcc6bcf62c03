package check

import (
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// This file is the meaning of a decision. Checks, explanations and who-can all
// start from demandsOf, so none can drift from the others.

// reason is why a target was refused, in a word that suits a metric's label.
type reason string

const (
	granted      reason = "granted"
	missing      reason = "missing"
	outside      reason = "outside_parent"
	unmet        reason = "condition"
	noPermission reason = "permission"
	noColumn     reason = "column"
	noMove       reason = "destination"
	intoItself   reason = "cycle"
	tooDeep      reason = "depth"
)

// refusal says which of the four steps failed. Its zero value is none.
type refusal struct {
	step   int
	reason reason
	about  string // the condition, column or ref concerned
}

func (r refusal) refused() bool { return r.step != 0 }

// demand is one permission that a subject must have in one place, and the refusal if it has not.
type demand struct {
	place
	Permission
	otherwise refusal
}

func (d *demand) request(subject string) engine.Request {
	return d.requestIn(schema.Chain(d.kinds, d.ids), subject)
}

func (d *demand) requestIn(chain []string, subject string) engine.Request {
	r := engine.Request{Subject: subject, Object: d.Object, Action: d.Action, Chain: chain, Things: d.things()}
	if r.Target = r.Chain[0]; d.exists() && !d.kinds[0].Domain {
		r.Target = d.ref()
	}
	return r
}

// demandsOf takes steps 2 and 3 for one target, and returns what step 4 must
// find: first the operation's own permissions. The slice is valid until the next call.
func (f *facts) demandsOf(k *Case, id string) ([]demand, refusal) {
	op := k.Operation
	target := f.find(op.plan, id)
	if !target.exists() {
		return nil, refusal{2, missing, op.Kind.Ref(id)}
	}
	judged, refused := op.admit(&target, op.Conditions, nil)
	if refused.refused() {
		return nil, refused
	}
	for _, parent := range k.Within {
		if !target.includes(parent) {
			return nil, refusal{2, outside, parent}
		}
	}

	f.demands = f.demands[:0]
	for _, needed := range op.Needs {
		f.demands = append(f.demands, demand{judged, needed, refusal{step: 4, reason: noPermission}})
	}
	for _, column := range k.update.protected {
		f.demands = append(f.demands, demand{judged, Permission{column.Object, column.Action}, refusal{4, noColumn, column.Name}})
	}
	if !k.update.parent.given && !k.update.above.given {
		return f.demands, refusal{}
	}
	destinations, refused := f.destinations(k, target)
	if refused.refused() {
		return nil, refused
	}
	for _, to := range destinations {
		conditions := op.Conditions
		if !to.conditioned {
			conditions = nil
		}
		if judged, refused = op.admit(&to.thing, conditions, op.Kind); refused.refused() {
			return nil, refusal{refused.step, noMove, refused.about}
		}
		for _, needed := range op.Needs {
			f.demands = append(f.demands, demand{judged, needed, refusal{4, noMove, to.ref()}})
		}
	}
	return f.demands, refusal{}
}

// admit holds a target, or a place that it would move to, against the conditions, and returns the place whose
// chain counts. It passes over the conditions on a kind that moves, whose own columns stay as they are.
func (op *Operation) admit(t *thing, conditions []*schema.Condition, moving *schema.Kind) (place, refusal) {
	judged := t.place
	if anchor := op.plan.Levels[op.Anchor]; op.Anchor > 0 {
		if judged = t.at(anchor); !judged.exists() {
			return place{}, refusal{2, missing, "its " + anchor.Name}
		}
	}
	for _, condition := range conditions {
		if condition.Kind != moving && (!t.exists() || !t.plan.Meets(t.lineage, condition)) {
			return place{}, refusal{3, unmet, condition.Text}
		}
	}
	return judged, refusal{}
}

// judge takes all the steps for one target.
func (f *facts) judge(k *Case, id string) (refusal, error) {
	demands, refused := f.demandsOf(k, id)
	for i := range demands {
		if allowed, err := f.allows(k.Subject, &demands[i]); !allowed || err != nil {
			return demands[i].otherwise, err
		}
	}
	return refused, nil
}

// allows is step 4. Among many targets it asks Casbin once for each distinct chain,
// for which the innermost thing that can have a grant stands.
func (f *facts) allows(subject string, d *demand) (allowed bool, err error) {
	model, policy := f.checker.Model(), f.policyOf(subject)
	if f.verdicts == nil {
		return model.Allows(policy, d.request(subject))
	}
	at := demand{place: d.innermostGranted(), Permission: d.Permission}
	q, id := question{subject: subject, Permission: d.Permission}, ""
	if len(at.ids) > 0 {
		q.kind, id = at.kinds[0], at.ids[0]
	}
	known := f.verdicts.of(q)
	if allowed, ok := known[id]; ok {
		return allowed, nil
	}
	if model.Standard() && len(at.ids) > 0 {
		// A longer chain only adds rows, so an allow in a domain settles all that lies in it.
		allowed, err = f.allows(subject, &demand{place: at.outside(), Permission: d.Permission})
	}
	if !allowed && err == nil {
		request := at.requestIn(f.verdicts.chains.Next(at.kinds, at.ids), subject)
		request.Asked = &f.verdicts.asked
		allowed, err = model.Allows(policy, request)
	}
	if err == nil {
		known[id] = allowed
	}
	return allowed, err
}
