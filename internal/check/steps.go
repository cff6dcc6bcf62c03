package check

import (
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/chain"
	"github.com/sekisho-go/sekisho/internal/engine"
	"github.com/sekisho-go/sekisho/internal/schema"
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
)

// refusal says which of the four steps failed. Its zero value is none.
type refusal struct {
	step   int
	reason reason
	about  string // the condition, column or ref concerned
}

func (r refusal) refused() bool { return r.step != 0 }

// place is a thing and its ancestors. With no IDs it is "*".
type place struct {
	kinds []*schema.Kind
	ids   []string
}

func (p place) from(level int) place { return place{p.kinds[level:], p.ids[level:]} }

func (p place) ref() string {
	if len(p.ids) == 0 {
		return chain.Everything
	}
	return p.kinds[0].Ref(p.ids[0])
}

// innermostDomain skips the things on which nothing can be granted.
func (p place) innermostDomain() place {
	for len(p.ids) > 0 && !p.kinds[0].Domain {
		p = p.from(1)
	}
	return p
}

func (p place) includes(ref string) bool {
	name, id, _ := strings.Cut(ref, ":")
	level := slices.IndexFunc(p.kinds, func(k *schema.Kind) bool { return k.Name == name })
	return level >= 0 && level < len(p.ids) && p.ids[level] == id
}

// demand is one permission that a subject must have in one place, and the refusal if it has not.
type demand struct {
	place
	object, action string
	otherwise      refusal
}

func (d *demand) request(subject string) engine.Request {
	return engine.Request{Subject: subject, Target: d.ref(), Object: d.object, Action: d.action, Chain: schema.Chain(d.kinds, d.ids)}
}

// demandsOf takes steps 2 and 3 for one target, and returns what step 4 must
// find. The slice is valid until the next call.
func (f *facts) demandsOf(k *Case, id string) ([]demand, refusal) {
	op := k.Operation
	target, refused := f.admit(op, 0, &id)
	if refused.refused() {
		return nil, refused
	}
	for _, parent := range k.Within {
		if !target.includes(parent) {
			return nil, refusal{2, outside, parent}
		}
	}

	judged := target.from(op.Anchor)
	f.demands = append(f.demands[:0], demand{judged, op.Object, op.Action, refusal{step: 4, reason: noPermission}})
	for _, column := range k.update.protected {
		f.demands = append(f.demands, demand{judged, column.Object, column.Action, refusal{4, noColumn, column.Name}})
	}
	if u := k.update; u.moves && !f.stays(op, target, u.parent) {
		destination, refused := f.admit(op, 1, u.parent)
		if refused.refused() {
			return nil, refusal{refused.step, noMove, refused.about}
		}
		f.demands = append(f.demands,
			demand{destination.from(max(op.Anchor-1, 0)), op.Object, op.Action, refusal{4, noMove, destination.ref()}})
	}
	return f.demands, refusal{}
}

// stays reports whether a reference, which is nil for no parent, names the parent that the target has.
func (f *facts) stays(op *Operation, target place, reference *string) bool {
	if reference == nil || len(target.ids) < 2 {
		return reference == nil && len(target.ids) < 2
	}
	named := f.lookup(op.parents).resolved.Of(*reference)
	return named.Exists() && named.IDs[0] == target.ids[1]
}

// admit demands that a thing exists and meets the conditions. It is the target,
// at level 0, or the parent that the target would move to, at level 1, where nil
// is no parent.
func (f *facts) admit(op *Operation, level int, id *string) (place, refusal) {
	kind := op.plan.Levels[level]
	var plan *schema.Plan
	var lineage schema.Lineage
	if id != nil {
		if plan = op.plan; level > 0 {
			plan = op.parents
		}
		l := f.lookup(plan)
		if plan, lineage = l.plan, l.resolved.Of(*id); !lineage.Exists() {
			return place{}, refusal{2, missing, kind.Ref(*id)}
		}
	}
	if level+len(lineage.IDs) <= op.Anchor && op.Anchor > 0 {
		return place{}, refusal{2, missing, "its " + op.plan.Levels[op.Anchor].Name}
	}
	for _, condition := range op.Conditions {
		if level > 0 && condition.Kind == op.Kind {
			continue // a move leaves the target's own columns as they are
		}
		if plan == nil || !plan.Meets(lineage, condition) {
			return place{}, refusal{3, unmet, condition.Text}
		}
	}
	return place{op.plan.Levels[level:], lineage.IDs}, refusal{}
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
// for which the innermost domain stands.
func (f *facts) allows(subject string, d *demand) (allowed bool, err error) {
	model := f.checker.Model()
	if f.verdicts == nil {
		return model.Allows(f.snapshot.Index, d.request(subject))
	}
	at := demand{place: d.innermostDomain(), object: d.object, action: d.action}
	q, id := question{subject: subject, object: d.object, action: d.action}, ""
	if len(at.ids) > 0 {
		q.kind, id = at.kinds[0], at.ids[0]
	}
	known := f.verdicts.of(q)
	if allowed, ok := known[id]; ok {
		return allowed, nil
	}
	if model.Standard() && len(at.ids) > 0 {
		// A longer chain only adds rows, so an allow in a domain settles all that lies in it.
		allowed, err = f.allows(subject, &demand{place: at.from(1), object: d.object, action: d.action})
	}
	if !allowed && err == nil {
		allowed, err = model.Allows(f.snapshot.Index, at.request(subject))
	}
	if err == nil {
		known[id] = allowed
	}
	return allowed, err
}
