package sekisho

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/check"
)

// Explanation says why a decision went as it did. It is for operators and logs:
// it tells a missing ID from a forbidden one, so never show it to the refused caller.
type Explanation struct {
	Subject   Subject
	Operation string
	Allowed   bool
	Revision  int64
	// Verdicts has one verdict for each distinct ID.
	Verdicts []Verdict
}

// Verdict explains the decision on one target.
type Verdict struct {
	// Target is "kind:id".
	Target  string
	Allowed bool
	// Step is the number of the step that failed, as in the package comment, or 0.
	Step int
	// Detail is a sentence for people, and its wording may change.
	Detail string
	// Chain is the domains in which step 4 looked, innermost first. Under a model without domainOf it has no ancestors.
	Chain []string
	// Permission is the row that decided, if one did. Grants lead from the subject to that row's role.
	// A grant that ends carries its end: see [adapter.Row.End].
	Grants     []Row
	Permission Row
	// Also has the same for each permission of [Operation.AlsoNeeds], if all were held.
	Also []Grounds
	// Sources says where each grant comes from, for the grants that are not policy rows.
	Sources []GrantSource
}

// Grounds are the rows by which a subject holds one permission.
type Grounds struct {
	Grants     []Row
	Permission Row
}

// GrantSource says where a grant comes from, if it is not a policy row.
type GrantSource struct {
	// Grant is the grant, as the verdict has it.
	Grant Row
	// Name is that of a table grant. With no Table it is "everyone", "signed in", or "caller" for [WithRoles].
	Name, Table string
	// TableRow describes the table's row, as in "id = 3, user_id = 7".
	TableRow string
}

// Explain decides as [Operation.Can] does, and says why. For each ID it gives the step that failed,
// or the chain and the rows behind the allow. It also says if a denial is due to a grant that has ended.
func (op *Operation[T]) Explain(ctx context.Context, authz *Authorizer, subject Subject, ids ...T) (Explanation, error) {
	return op.explain(ctx, authz, subject, nil, ids)
}

// ExplainUpdate decides as [Operation.AuthorizeUpdate] does, and says why.
func (op *Operation[T]) ExplainUpdate(ctx context.Context, authz *Authorizer, subject Subject, set map[string]any, ids ...T) (Explanation, error) {
	return op.explain(ctx, authz, subject, required(set), ids)
}

func (op *Operation[T]) explain(ctx context.Context, authz *Authorizer, subject Subject, set map[string]any, ids []T) (Explanation, error) {
	checker, k, err := op.caseOf(authz, subject, ids)
	if err != nil {
		return Explanation{}, err
	}
	k.Set, k.ShowEnds = set, true
	report, err := checker.Explain(ctx, k)
	if err != nil {
		return Explanation{}, err
	}
	return explanationOf(k, report), nil
}

// WhoCan returns every subject that may do the operation to an ID, sorted: users, groups and roles.
//
// If everyone may, the result has the role Config.Everyone or Config.SignedIn, beside the subjects
// with grants of their own. Under deny rows, denied subjects are left out, but a role in the
// result may still have a member who is denied.
//
// It reads up to 100,000 rows of table grants for each permission. Past that, the error is [ErrUnsupported].
func (op *Operation[T]) WhoCan(ctx context.Context, authz *Authorizer, id T) ([]Subject, error) {
	checker, k, err := op.caseOf(authz, "", []T{id})
	if err != nil {
		return nil, err
	}
	names, err := checker.WhoCan(ctx, k)
	if err != nil {
		return nil, err
	}
	subjects := make([]Subject, len(names))
	for i, name := range names {
		subjects[i] = Subject(name)
	}
	return subjects, nil
}

func explanationOf(k check.Case, report check.Report) Explanation {
	e := Explanation{Subject: Subject(k.Subject), Operation: k.Operation.Name, Allowed: report.Allowed, Revision: report.Revision}
	for _, verdict := range report.Verdicts {
		e.Verdicts = append(e.Verdicts, Verdict(check.Publish[Grounds, GrantSource](verdict)))
	}
	return e
}

// String spells the explanation out, over several lines.
func (e Explanation) String() string {
	var text strings.Builder
	may := "may not"
	if e.Allowed {
		may = "may"
	}
	fmt.Fprintf(&text, "%s %s %s (revision %d)", e.Subject, may, e.Operation, e.Revision)
	for _, v := range e.Verdicts {
		text.WriteString("\n  ")
		if v.Target != "" {
			text.WriteString(v.Target + ": ")
		}
		if v.Allowed {
			text.WriteString("allowed: " + v.Detail)
		} else {
			fmt.Fprintf(&text, "denied at step %d: %s", v.Step, v.Detail)
		}
		if len(v.Chain) > 0 {
			text.WriteString("\n    chain: " + strings.Join(v.Chain, " < "))
		}
		for _, grounds := range append([]Grounds{{Grants: v.Grants, Permission: v.Permission}}, v.Also...) {
			writeGrounds(&text, grounds, v.Sources)
		}
	}
	return text.String()
}

func writeGrounds(text *strings.Builder, g Grounds, sources []GrantSource) {
	for _, grant := range g.Grants {
		i := slices.IndexFunc(sources, func(source GrantSource) bool { return source.Grant == grant })
		grant.Values[0] = check.Spoken(grant.Values[0])
		if text.WriteString("\n    " + grant.String()); i >= 0 {
			text.WriteString("  (" + check.Describe(check.Source{Name: sources[i].Name, Table: sources[i].Table, Row: sources[i].TableRow}) + ")")
		}
	}
	if g.Permission != (Row{}) {
		text.WriteString("\n    " + g.Permission.String())
	}
}
