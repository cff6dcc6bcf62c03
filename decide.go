package sekisho

import (
	"context"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// Authorize returns nil if the subject may do the operation to all of the IDs,
// and [ErrDenied] if not. An empty list is [ErrInvalid], and repeats count once.
//
// It does not check columns. For an update, use [Operation.AuthorizeUpdate].
func (op *Operation[T]) Authorize(ctx context.Context, authz *Authorizer, subject Subject, ids ...T) error {
	return denial(op.decide(ctx, authz, subject, nil, ids))
}

// Can is like [Operation.Authorize], but reports a denial as false. With an error it is always false.
func (op *Operation[T]) Can(ctx context.Context, authz *Authorizer, subject Subject, ids ...T) (bool, error) {
	return op.decide(ctx, authz, subject, nil, ids)
}

// AuthorizeUpdate is [Operation.Authorize] for an update. set maps columns to their new
// values, as for GORM's Updates. A column from [Operation.Protect] needs its permission too.
//
// Every key counts, even if its value is nil. Case and underscores are ignored, so
// ProjectID is project_id. An undeclared column, one column under two keys, and an
// empty map are [ErrInvalid].
//
// Setting the parent column to another parent is a move. The destination must exist,
// meet the conditions on ancestors, and allow the operation. A move to no parent needs
// the operation in "*". A parent's ID is never read from a float, so decode JSON with UseNumber.
//
// Setting the column of [matcher.Kind.Nests] is a move too. It needs the operation in each place
// that it names anew: the folder above, the workspace, or both. A folder that is taken out of the
// one above it needs the operation in its workspace, or in "*" if it names none. A folder cannot
// move into its own subtree, or deeper than [matcher.MaxNesting]; the depth of its descendants is not
// checked. Two moves at once can still make a cycle, so check and move inside [Authorizer.Transaction].
func (op *Operation[T]) AuthorizeUpdate(ctx context.Context, authz *Authorizer, subject Subject, set map[string]any, ids ...T) error {
	return denial(op.decide(ctx, authz, subject, required(set), ids))
}

// required keeps a nil change from passing for none: it is refused as empty.
func required(set map[string]any) map[string]any {
	if set == nil {
		return map[string]any{}
	}
	return set
}

func (op *Operation[T]) decide(ctx context.Context, authz *Authorizer, subject Subject, set map[string]any, ids []T) (bool, error) {
	if op.inShadow() {
		return op.decideInShadow(ctx, authz, subject, set, ids)
	}
	checker, k, err := op.loadingCase(ctx, authz, subject, ids)
	if err != nil {
		return false, err
	}
	k.Set = set
	return checker.Can(ctx, k)
}

func denial(allowed bool, err error) error {
	if err == nil && !allowed {
		return ErrDenied
	}
	return err
}

// Filter returns the IDs on which the subject may do the operation, in their order and without repeats.
func (op *Operation[T]) Filter(ctx context.Context, authz *Authorizer, subject Subject, ids ...T) ([]T, error) {
	ids = distinct(ids)
	if err := op.refuseInShadow(); err != nil {
		return nil, err
	}
	checker, k, err := op.loadingCase(ctx, authz, subject, ids)
	if err != nil {
		return nil, err
	}
	answers, err := checker.Each(ctx, []check.Case{k})
	if err != nil {
		return nil, err
	}
	allowed := ids[:0]
	for i, id := range ids {
		if answers[0][i] {
			allowed = append(allowed, id)
		}
	}
	return allowed, nil
}

// Settable returns the columns that the subject may set on a thing, for drawing a form.
// If the parent column is among them, each move must still be checked.
func (op *Operation[T]) Settable(ctx context.Context, authz *Authorizer, subject Subject, id T) ([]string, error) {
	checker, k, err := op.decidingCase(authz, subject, []T{id})
	if err != nil {
		return nil, err
	}
	return checker.Settable(ctx, k)
}

// WhatCan returns, for each ID, the names of the operations on its kind that the
// subject may do to it, for drawing buttons. It costs one query.
func WhatCan[T matcher.ID](ctx context.Context, authz *Authorizer, subject Subject, kind *matcher.Kind[T], ids ...T) (map[T][]string, error) {
	if authz == nil || kind == nil || schema.Of(kind) == nil {
		return nil, fault.Misuse("the authorizer or the kind is nil")
	}
	checker := check.Of(authz)
	known, ok := checker.Kind(kind.Name())
	if !ok || known.Declared != schema.Of(kind) {
		return nil, fault.Misuse("the kind %q, as declared here, is not in the configuration", kind.Name())
	}
	ids = distinct(ids)
	texts := spell(kind, ids)
	var cases []check.Case
	for _, op := range checker.Operations() {
		if op.Kind == known {
			cases = append(cases, check.Case{Subject: string(subject), Operation: op, IDs: texts})
		}
	}
	answers, err := checker.Each(ctx, cases)
	if err != nil {
		return nil, err
	}
	names := make(map[T][]string, len(ids))
	for j, id := range ids {
		names[id] = []string{}
		for i, k := range cases {
			if answers[i][j] {
				names[id] = append(names[id], k.Operation.Name)
			}
		}
	}
	return names, nil
}

// distinct returns a new slice without the repeats.
func distinct[T comparable](ids []T) []T {
	seen := make(map[T]bool, len(ids))
	kept := make([]T, 0, len(ids))
	for _, id := range ids {
		if !seen[id] {
			seen[id], kept = true, append(kept, id)
		}
	}
	return kept
}
