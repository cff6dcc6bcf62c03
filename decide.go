package sekisho

import (
	"context"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// Authorize returns nil if the subject may do the operation to all of the IDs,
// and [ErrDenied] if not. An empty list is [ErrInvalid].
func (op *Operation[T]) Authorize(ctx context.Context, authz *Authorizer, subject Subject, ids ...T) error {
	return denial(op.decide(ctx, authz, subject, nil, ids))
}

// Can is [Operation.Authorize], with a denial as false. With an error it is always false.
func (op *Operation[T]) Can(ctx context.Context, authz *Authorizer, subject Subject, ids ...T) (bool, error) {
	return op.decide(ctx, authz, subject, nil, ids)
}

// AuthorizeUpdate is [Operation.Authorize] for a change, given as for GORM's Updates.
// Each key is a setting, even with a nil value, and must spell a declared column.
// A protected column needs its permission. Setting the kind's parent column to another
// parent is a move, which needs the operation there too; to nil, in "*".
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

// Filter returns those of the IDs that the subject may do the operation to, once each and in order.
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
// A parent column among them says nothing of where the thing may move to.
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
