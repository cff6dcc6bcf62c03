package editor

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/fault"
)

// Question is "may X do Y to Z?", where Y is an operation, or else an object and an action.
type Question struct {
	Subject, Target string
	Operation       string
	Permission
}

// Explanation is a decision and the path to it.
type Explanation struct {
	Revision  int64  `json:"revision"`
	Allowed   bool   `json:"allowed"`
	Step      int    `json:"step"`
	Reason    string `json:"reason"`
	Subject   *Name  `json:"subject"`
	Target    *Name  `json:"target"`
	Operation string `json:"operation,omitempty"`
	Permission
	Chain []*Name `json:"chain"`
	Path  []Step  `json:"path"`
}

// Step is a row on a path, or a run of rows that the caller may not see.
type Step struct {
	Row    *Row `json:"row,omitempty"`
	Hidden bool `json:"hidden,omitempty"`
}

// stepExists is the step of a decision that a missing target fails.
const stepExists = 2

// Explain answers a question about a target that the caller may watch.
func (e *Editor) Explain(ctx context.Context, caller string, q Question) (Explanation, error) {
	op, err := e.operationOf(&q)
	if err != nil {
		return Explanation{}, err
	}
	v, err := e.watching(ctx, caller)
	if err != nil {
		return Explanation{}, err
	}
	chains, err := v.checker.Chains(ctx, []string{q.Target})
	if err != nil {
		return Explanation{}, err
	}
	chain := chains[q.Target]
	if !v.watch.covers(chain) {
		return Explanation{}, fault.ErrDenied
	}

	var report check.Report
	if op != nil {
		report, err = v.checker.Explain(ctx, op, q.Subject, []string{strings.TrimPrefix(q.Target, op.Kind.Name+":")})
	} else {
		report, err = v.checker.ExplainRefs(ctx, q.Subject, []string{q.Target}, q.Object, q.Action)
	}
	if err != nil {
		return Explanation{}, err
	}
	verdict := report.Verdicts[0]
	if len(verdict.Chain) > 0 || verdict.Step == stepExists { // the target may have moved or gone since
		chain = verdict.Chain
	}
	if !v.watch.covers(chain) {
		return Explanation{}, fault.ErrDenied
	}

	target := v.thing(q.Target, "")
	if chain != nil && q.Target != everywhere {
		labels, err := v.checker.Labels(ctx, []string{q.Target})
		if err != nil {
			return Explanation{}, err
		}
		target.Label = cmp.Or(labels[q.Target], q.Target)
	}
	return Explanation{
		Revision: report.Revision, Allowed: verdict.Allowed, Step: verdict.Step, Reason: verdict.Detail,
		Subject: v.subject(q.Subject), Target: target, Operation: q.Operation, Permission: q.Permission,
		Chain: v.domains(v.watched(chain)), Path: v.path(verdict, v.watched(chain)),
	}, v.finish(ctx)
}

// operationOf validates a question, and fills in the permission of its operation if it has one.
func (e *Editor) operationOf(q *Question) (*check.Operation, error) {
	name, id, _ := strings.Cut(q.Target, ":")
	if q.Target != everywhere && len(e.Checker.Kinds()) > 0 {
		kind, ok := e.Checker.Kind(name)
		if !ok {
			return nil, fault.Invalid("the target %q is not of a known kind", q.Target)
		}
		if err := kind.Canonical(id); err != nil {
			return nil, fault.Invalid("the target %q is misspelled: %w", q.Target, err)
		}
	}
	if q.Operation == "" && q.Object != "" && q.Action != "" {
		return nil, nil
	}
	if q.Operation == "" || q.Permission != (Permission{}) {
		return nil, fault.Invalid("give either an operation, or an object and an action")
	}
	op, ok := e.Checker.Operation(q.Operation)
	if !ok {
		return nil, fault.Invalid("there is no operation %q", q.Operation)
	}
	if name != op.Kind.Name {
		return nil, fault.Invalid("the target of %s is %s:ID", op.Name, op.Kind.Name)
	}
	q.Permission = Permission(op.Needs[0])
	return op, nil
}

func (v *view) path(verdict check.Verdict, watched []string) []Step {
	rows := slices.Clone(verdict.Grants)
	if verdict.Permission != (adapter.Row{}) {
		rows = append(rows, verdict.Permission)
	}
	path := []Step{}
	for _, row := range rows {
		switch {
		case v.watch.everywhere() || slices.Contains(watched, domainField(row)):
			path = append(path, Step{Row: v.row(row)})
		case len(path) == 0 || !path[len(path)-1].Hidden:
			path = append(path, Step{Hidden: true})
		}
	}
	return path
}
