package editor

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/check"
)

// Question is "may X do Y to Z?", where Y is an operation, or else an object and an action.
type Question struct {
	Subject, Target string
	Operation       string
	Permission
}

// Asked is what a question is about.
type Asked struct {
	Target    *Name  `json:"target"`
	Operation string `json:"operation,omitempty"`
	Permission
	Chain []*Name `json:"chain"`
	// Unmet is the condition that stops everyone, if one does.
	Unmet string `json:"unmet,omitempty"`
	// Untested says that the target is around the operation's kind, and that some conditions are on the things inside.
	Untested bool `json:"untested,omitempty"`
}

// Explanation is a decision and the path to it.
type Explanation struct {
	Revision int64  `json:"revision"`
	Allowed  bool   `json:"allowed"`
	Step     int    `json:"step"`
	Reason   string `json:"reason"`
	Subject  *Name  `json:"subject"`
	Asked
	Path []Step `json:"path"`
	// Needs has each permission of an operation that needs several.
	Needs []Need `json:"needs,omitempty"`
	// Ended is a grant that would allow it, had it not ended.
	Ended *Row `json:"ended,omitempty"`
}

// Need is one of an operation's permissions, and the path to it.
type Need struct {
	Permission
	Held bool   `json:"held"`
	Path []Step `json:"path"`
}

// Step is a row on a path, or a run of rows that the caller may not see.
type Step struct {
	Row    *Row `json:"row,omitempty"`
	Hidden bool `json:"hidden,omitempty"`
}

// The steps of a decision that a missing target fails, an unmet condition, and a missing permission.
const (
	stepExists     = 2
	stepConditions = 3
	stepPermitted  = 4
)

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
	j, err := v.decide(ctx, op, q)
	if err != nil {
		return Explanation{}, err
	}
	needs, err := v.needs(ctx, op, q, j.verdict, j.watched)
	if err != nil {
		return Explanation{}, err
	}
	return Explanation{
		Revision: j.revision, Allowed: j.verdict.Allowed, Step: j.verdict.Step, Reason: j.verdict.Detail, Subject: v.subject(q.Subject), Asked: j.asked,
		Path: v.path(groundsOf(j.verdict), j.verdict, j.watched), Needs: needs, Ended: v.endedGrant(q, j),
	}, v.finish(ctx)
}

// judgement is a verdict on a target that the caller may watch.
type judgement struct {
	revision       int64
	verdict        check.Verdict
	asked          Asked
	chain, watched []string
}

func (v *view) decide(ctx context.Context, op *check.Operation, q Question) (judgement, error) {
	chains, err := v.lineages(ctx, []string{q.Target})
	if err != nil {
		return judgement{}, err
	}
	// Where the matcher sees only the target, an operation that delegates is judged in another domain, which the verdict names.
	chain := chains[q.Target]
	if delegated := v.flat() && op != nil && op.Anchor > 0 && chain != nil; !delegated && !v.watch.covers(chain) {
		return judgement{}, fault.ErrDenied
	}

	report, err := v.ask(ctx, op, q)
	if err != nil {
		return judgement{}, err
	}
	verdict := report.Verdicts[0]
	if len(verdict.Chain) > 0 || verdict.Step == stepExists { // the target may have moved or gone since
		chain = v.judgedIn(verdict.Chain, chain)
	}
	if !v.watch.covers(chain) {
		return judgement{}, fault.ErrDenied
	}
	watched, err := v.watched(ctx, chain)
	if err != nil {
		return judgement{}, err
	}

	asked := Asked{Target: v.thing(q.Target, ""), Operation: q.Operation, Permission: q.Permission, Chain: mapped(v.counting(watched, chain), v.place)}
	asked.Target.Alone = q.Target == everywhere && v.place(everywhere).Alone
	if chain != nil && q.Target != everywhere {
		labels, err := v.checker.Labels(ctx, []string{q.Target})
		if err != nil {
			return judgement{}, err
		}
		asked.Target.Label = cmp.Or(labels[q.Target], q.Target)
	}
	if declared, ok := v.checker.Operation(q.Operation); ok {
		asked.Untested = len(op.Conditions) < len(declared.Conditions)
		for _, condition := range op.Conditions {
			if verdict.Step == stepConditions && strings.Contains(verdict.Detail, condition.Text) {
				asked.Unmet = condition.Text
			}
		}
	}
	return judgement{report.Revision, verdict, asked, chain, watched}, nil
}

// endedGrant returns a grant that the caller may see, and whose end explains a denial.
func (v *view) endedGrant(q Question, j judgement) *Row {
	if j.verdict.Step != stepPermitted || j.verdict.Permission != (adapter.Row{}) || !v.ordinary() {
		return nil
	}
	for _, row := range v.checker.EndedGrants(v.index, v.request(q.Subject, j.chain, q.Permission)) {
		if slices.Contains(j.watched, v.domainField(row)) {
			return v.row(row)
		}
	}
	return nil
}

// caseOf puts a question as the checker takes it. With no operation, it is about a bare action.
func (v *view) caseOf(op *check.Operation, q Question) (check.Case, error) {
	if op != nil {
		return check.Case{Subject: q.Subject, Operation: op, IDs: []string{strings.TrimPrefix(q.Target, op.Kind.Name+":")}}, nil
	}
	cases, err := v.checker.CasesOf(q.Subject, []string{q.Target}, q.Object, q.Action)
	if err != nil {
		return check.Case{}, err
	}
	return cases[0], nil
}

func (v *view) ask(ctx context.Context, op *check.Operation, q Question) (check.Report, error) {
	k, err := v.caseOf(op, q)
	if err != nil {
		return check.Report{}, err
	}
	return v.checker.Explain(ctx, k)
}

// judgedIn returns the chain of a verdict's domains, given the target's own.
func (v *view) judgedIn(domains, chain []string) []string {
	patterns, _ := v.model.DomainPatterns()
	if len(domains) == 0 || !v.flat() && !patterns {
		return v.withThings(domains, chain)
	}
	return v.withPatterns(kept(v.withThings(domains, chain), func(place string) bool { return place != everywhere && !v.model.IsPattern(place) }))
}

// withThings returns the domains of a verdict, with the things of a chain that still has them all.
func (v *view) withThings(domains, chain []string) []string {
	whole := kept(chain, func(place string) bool { return v.isThing(place) || slices.Contains(domains, place) })
	if len(domains) > 0 && slices.Equal(v.split(whole).List, domains) {
		return whole
	}
	return domains
}

// needs explains each permission of an operation that has several.
func (v *view) needs(ctx context.Context, op *check.Operation, q Question, verdict check.Verdict, watched []string) ([]Need, error) {
	if op == nil || len(op.Needs) < 2 || !verdict.Allowed && verdict.Step != stepPermitted {
		return nil, nil
	}
	var needs []Need
	if verdict.Allowed {
		for i, grounds := range append([]check.Grounds{groundsOf(verdict)}, verdict.Also...) {
			needs = append(needs, Need{Permission(op.Needs[i]), true, v.path(grounds, verdict, watched)})
		}
		return needs, nil
	}
	for i, needed := range op.Needs { // a denial tells of the first that is lacking, and of no other
		alone := *op
		alone.Needs = op.Needs[i : i+1]
		report, err := v.ask(ctx, &alone, q)
		if err != nil {
			return nil, err
		}
		own := report.Verdicts[0]
		needs = append(needs, Need{Permission(needed), own.Allowed, v.path(groundsOf(own), own, watched)})
	}
	return needs, nil
}

func groundsOf(verdict check.Verdict) check.Grounds {
	return check.Grounds{Grants: verdict.Grants, Permission: verdict.Permission}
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
	q.Permission = Permission(op.Needs[0])
	if name == op.Kind.Name {
		return op, nil
	}
	outer, _ := e.Checker.Kind(name)
	// Where the matcher sees only the target, a right on a comic says nothing of its episodes.
	if wide := e.Checker.Throughout(op, outer); wide != nil && e.Checker.Model().ByChain() {
		return wide, nil
	}
	return nil, fault.Invalid("the target of %s is %s:ID", phrase.Operation(op.Name), phrase.Kind(op.Kind.Name))
}

// path shows one of a verdict's grounds. The roles of everyone, and the caller's own, are no secret.
func (v *view) path(grounds check.Grounds, verdict check.Verdict, watched []string) []Step {
	rows := slices.Clone(grounds.Grants)
	if grounds.Permission != (adapter.Row{}) {
		rows = append(rows, grounds.Permission)
	}
	path := []Step{}
	for _, row := range rows {
		switch source, extra := verdict.Sources[row]; {
		case v.watch.everywhere() || v.readable(row) && slices.Contains(watched, v.domainField(row)) || extra && source.Table == "":
			if !extra {
				row = v.withEnd(row)
			}
			path = append(path, Step{Row: v.sourcedRow(sourced{row, source})})
		case len(path) == 0 || !path[len(path)-1].Hidden:
			path = append(path, Step{Hidden: true})
		}
	}
	return path
}
