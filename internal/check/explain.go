package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Report explains a decision.
type Report struct {
	Allowed  bool
	Revision int64
	Verdicts []Verdict
}

// Verdict explains one target. The root package documents its fields.
type Verdict struct {
	Target     string
	Allowed    bool
	Step       int
	Detail     string
	Chain      []string
	Grants     []adapter.Row
	Permission adapter.Row
	Also       []Grounds
	Sources    map[adapter.Row]Source
}

// Grounds are the rows behind one further permission.
type Grounds = engine.Grounds

// Explain gives a verdict for each distinct ID of a case. An empty list fails step 1.
func (c *Checker) Explain(ctx context.Context, k Case) (Report, error) {
	if len(k.IDs) == 0 {
		return Report{Verdicts: []Verdict{{Step: 1, Detail: "the list of IDs is empty"}}}, nil
	}
	cases := []Case{k}
	f, err := c.validateAndGather(ctx, cases)
	if err != nil {
		return Report{}, err
	}
	k = cases[0] // validation has parsed its change
	report, seen := Report{Allowed: true, Revision: f.snapshot.Revision.Number}, map[string]bool{}
	for _, id := range k.IDs {
		if seen[id] {
			continue
		}
		seen[id] = true
		verdict, err := f.explain(&k, id)
		if err != nil {
			return Report{}, err
		}
		if k.ShowEnds {
			verdict.showEnds(f.policy)
		}
		report.Allowed, report.Verdicts = report.Allowed && verdict.Allowed, append(report.Verdicts, verdict)
	}
	return report, nil
}

// explain shows the demand that failed, or else the operation's own ones.
func (f *facts) explain(k *Case, id string) (Verdict, error) {
	verdict := Verdict{Target: k.Operation.Kind.Ref(id)}
	demands, refused := f.demandsOf(k, id)
	if refused.refused() {
		verdict.Step, verdict.Detail = refused.step, refused.sentence(demand{}, k.Operation.Kind.InNest())
		return verdict, nil
	}
	for i, d := range demands {
		request := d.request(k.Subject)
		allowed, grounds, err := f.checker.Model().Explain(f.policyOf(k.Subject), request)
		if err != nil {
			return Verdict{}, err
		}
		switch {
		case i == 0 || !allowed:
			verdict.Chain, verdict.Grants, verdict.Permission = f.checker.Model().Counting(request), grounds.Grants, grounds.Permission
			verdict.Also, verdict.Sources = nil, f.sources(nil, k.Subject, grounds)
		case i < len(k.Operation.Needs):
			verdict.Also, verdict.Sources = append(verdict.Also, grounds), f.sources(verdict.Sources, k.Subject, grounds)
		}
		if !allowed {
			verdict.Step, verdict.Detail = d.otherwise.step, d.otherwise.sentence(d, false)
			if grounds.Permission.Type != "" {
				verdict.Detail += ", since a row denies it"
			} else if k.ShowEnds {
				if ended := f.checker.EndedGrants(f.policyOf(k.Subject), request); len(ended) > 0 {
					verdict.Detail += ", since a grant has ended: " + ended[0].String()
				}
			}
			return verdict, nil
		}
	}
	var held []string
	for _, needed := range k.Operation.Needs {
		held = append(held, needed.Object+", "+needed.Action)
	}
	verdict.Allowed, verdict.Detail = true, "the subject holds "+strings.Join(held, " and ")
	return verdict, nil
}

// sources adds to a map, which may be nil, those of the grants that are no policy rows.
func (f *facts) sources(known map[adapter.Row]Source, subject string, grounds Grounds) map[adapter.Row]Source {
	if f.byGrant == nil {
		f.byGrant = make(map[index.Grant]*schema.GrantRow, len(f.rows))
		for i := range f.rows {
			f.byGrant[grantOf(f.rows[i])] = &f.rows[i]
		}
	}
	for _, row := range grounds.Grants {
		grant := index.Grant{Subject: row.Values[0], Role: row.Values[1], Domain: cmp.Or(row.Values[2], chain.Everything)}
		var extras []Extra
		if a := f.askers[subject]; a != nil {
			extras = slices.Clip(a.brought)
		}
		if found := f.byGrant[grant]; found != nil {
			extras = append(extras, extraOf(*found))
		}
		if i := slices.IndexFunc(extras, func(extra Extra) bool { return extra.Grant == grant }); i >= 0 {
			if known == nil {
				known = map[adapter.Row]Source{}
			}
			known[row] = extras[i].Source
		}
	}
	return known
}

func (r refusal) sentence(d demand, nested bool) string {
	switch {
	case r.reason == outside:
		return "it does not lie in " + r.about
	case r.reason == intoItself:
		return "the destination is " + r.about + " itself, or lies in it"
	case r.reason == tooDeep:
		return fmt.Sprintf("in %s it would be more than %d deep", r.about, schema.MaxNesting)
	case r.reason == noMove && r.step < 4:
		return "at the destination, " + refusal{step: r.step, about: r.about}.sentence(d, nested)
	case r.step == 2 && nested:
		return fmt.Sprintf("%s does not exist, names a parent that does not, or lies in a cycle or more than %d deep", r.about, schema.MaxNesting)
	case r.step == 2:
		return r.about + " does not exist, or names a parent that does not"
	case r.step == 3:
		return "the condition that " + r.about + " is not met"
	case r.reason == noColumn:
		return fmt.Sprintf("setting %s needs %s, %s, which the subject does not hold here", r.about, d.Object, d.Action)
	case r.reason == noMove:
		return fmt.Sprintf("the subject does not hold %s, %s in the destination %s", d.Object, d.Action, r.about)
	default:
		return fmt.Sprintf("the subject does not hold %s, %s here", d.Object, d.Action)
	}
}

// Settable returns the columns that the case's subject may set on its one ID.
func (c *Checker) Settable(ctx context.Context, k Case) ([]string, error) {
	start, cases := c.now(), []Case{k}
	f, err := c.validateAndGather(ctx, cases)
	o := outcome{err: err}
	if err == nil {
		o = f.decide(&k)
	}
	c.report(ctx, start, cases, o)
	if !o.allowed() {
		return nil, o.err
	}
	var settable []string
	for _, column := range k.Operation.Columns {
		if k.update = (update{}); column.Object != "" {
			k.update.protected = []Column{column}
		}
		if o := f.decide(&k); o.err != nil {
			return nil, o.err
		} else if o.allowed() {
			settable = append(settable, column.Name)
		}
	}
	return settable, nil
}
