package editor

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// Operator is the editor for the command line, which asks for no permission. It sees everything, of rows
// that its caller has read, and changes nothing. No request may reach it.
type Operator struct{ editor *Editor }

// Operator returns e, with no limit on what it shows.
func (e *Editor) Operator() Operator { return Operator{e} }

// FindingCodes lists the codes of [Operator.Findings] that lint does not have.
func FindingCodes() []string { return []string{unknownKind, missingDomain, unknownPerson, emptyGroup} }

func (o Operator) view(ctx context.Context, policy, next *index.Index) (*view, error) {
	v, err := o.editor.viewOf(ctx, o.editor.Checker, policy, next, 0, check.Anonymous)
	if err != nil {
		return nil, err
	}
	all := scope{whole: true, roots: map[string]bool{everywhere: true}}
	v.watch, v.edit = all, all
	return v, nil
}

// Findings are those of a policy that only the kinds and the directory can give.
func (o Operator) Findings(ctx context.Context, policy *index.Index) ([]lint.Finding, error) {
	v, err := o.view(ctx, policy, nil)
	if err != nil {
		return nil, err
	}
	rows := slices.SortedFunc(policy.Rows(), byID)
	stale, err := v.staleRows(ctx, rows)
	if err != nil {
		return nil, err
	}
	nobodies, err := v.nobodies(ctx, rows)
	return append(stale, nobodies...), err
}

// Advice is what the kinds, the operations and the directory say against some new rows.
type Advice struct {
	// Stale says of each row that would grant nothing why that is.
	Stale map[adapter.Row]error
	// Warnings are the first of WarningCount.
	Warnings     []string
	WarningCount int
}

// Advise judges rows that are to be added. It leaves swapped values to the caller, which finds them with no declarations.
func (o Operator) Advise(ctx context.Context, policy *index.Index, add []adapter.Row) (advice Advice, err error) {
	v, err := o.view(ctx, policy, nil)
	if err != nil {
		return advice, err
	}
	if err := v.resolve(ctx, mapped(kept(add, v.readable), v.domainField)); err != nil {
		return advice, err
	}
	p := &proposal{source: byUndo, add: add}
	advice.Stale = map[adapter.Row]error{}
	var known *lexicon
	for i, row := range add {
		if !v.readable(row) {
			continue
		}
		if why := v.staleRow(row); why != nil {
			advice.Stale[row] = why
		}
		if row.Type != permissionType || v.isPattern(v.permissionFields(row)) || v.familiar(row) {
			continue
		}
		if known == nil {
			known = v.wholeLexicon(add)
		}
		for _, unknown := range known.unknownNames(row) {
			p.warn("%s: %s", p.place(i), unknown.Phrase())
		}
	}
	if err := v.warnOfStrangers(ctx, p); err != nil {
		return advice, err
	}
	advice.Warnings, advice.WarningCount = v.tellAll(p.warnings), p.warningCount
	return advice, v.finish(ctx)
}

// Preview tells who would gain and lose by a dry run's effect, and what must be said of that. It is nil if the model cannot tell.
func (o Operator) Preview(ctx context.Context, policy *index.Index, effect adapter.Entry) (*Preview, []string, error) {
	after := policy.Apply(effect.Removed, effect.Added)
	v, err := o.view(ctx, policy, after)
	if err != nil {
		return nil, nil, err
	}
	if why := v.unfollowable(); why != nil {
		return nil, []string{why.Error()}, nil //nolint:nilerr // the dry run itself has succeeded
	}
	preview, notes, err := v.preview(ctx, effect, after)
	if err != nil {
		return nil, nil, err
	}
	return preview, v.tellAll(notes), v.finish(ctx)
}
