package sekishotest

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/matcher"
)

// stepExists is the step of a decision at which a target or one of its parents is found missing.
const stepExists = 2

// account is an explanation, and whether it found something missing.
type account struct {
	text    string
	missing bool
}

func accountOf(subject sekisho.Subject, doing string, report check.Report) account {
	explanation := sekisho.Explanation{Subject: subject, Operation: doing, Allowed: report.Allowed, Revision: report.Revision}
	missing := false
	for _, verdict := range report.Verdicts {
		explanation.Verdicts = append(explanation.Verdicts, sekisho.Verdict(check.Publish[sekisho.Grounds, sekisho.GrantSource](verdict)))
		missing = missing || verdict.Step == stepExists
	}
	return account{explanation.String(), missing}
}

// explainOperation asks twice. A target outside the operation's Within fails at the same step as a missing one,
// so only the second answer, which leaves Within out and adds the change, tells whether something is missing.
func explainOperation[T matcher.ID](ctx context.Context, authz *sekisho.Authorizer, subject sekisho.Subject, op *sekisho.Operation[T], ids []T, set map[string]any) (account, error) {
	plain, err := op.Explain(ctx, authz, subject, ids...)
	if err != nil {
		return account{}, err
	}
	checker := check.Of(authz)
	declared, ok := checker.Operation(op.Name())
	if !ok {
		return account{}, fmt.Errorf("the operation %q is not among the authorizer's", op.Name())
	}
	k := check.Case{Subject: string(subject), Operation: declared, Set: set}
	for _, id := range ids {
		k.IDs = append(k.IDs, op.Kind().Format(id))
	}
	report, err := checker.Explain(ctx, k)
	if err != nil {
		return account{}, err
	}
	why := accountOf(subject, op.Name(), report)
	if !plain.Allowed {
		why.text = plain.String()
	}
	if !plain.Allowed || !report.Allowed {
		return why, nil
	}
	// An allowed change shows the operation's own rows, but its columns' may be the surprise.
	for _, key := range slices.Sorted(maps.Keys(set)) {
		if column, _ := check.FindColumn(declared.Columns, key); column.Object != "" {
			setting := *declared
			setting.Needs = []check.Permission{{Object: column.Object, Action: column.Action}}
			if report, err = checker.Explain(ctx, check.Case{Subject: k.Subject, Operation: &setting, IDs: k.IDs}); err != nil {
				return account{}, err
			}
			why.text += "\n" + accountOf(subject, "set "+column.Name, report).text
		}
	}
	return why, nil
}

func explainAction(ctx context.Context, authz *sekisho.Authorizer, subject sekisho.Subject, target, object, action string) (account, error) {
	checker := check.Of(authz)
	cases, err := checker.CasesOf(string(subject), []string{target}, object, action)
	if err != nil {
		return account{}, err
	}
	report, err := checker.Explain(ctx, cases[0])
	return accountOf(subject, object+", "+action, report), err
}
