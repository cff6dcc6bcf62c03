package sekisho

import (
	"context"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
)

// Into returns the operation for one call that also loads what it allows, in the statement that checks it.
// dest points to a GORM model of the kind's table, or to a slice of them, and is filled as by GORM's Find:
// once for each ID, in their order. A denial leaves it as it was.
//
// It goes with Authorize, Can and AuthorizeUpdate, which load all or nothing, and with Filter.
func (op *Operation[T]) Into(dest any) *Operation[T] {
	copied := *op
	copied.loads, copied.dest = true, dest
	return &copied
}

// loadingCase is caseOf for the questions that can load rows.
func (op *Operation[T]) loadingCase(ctx context.Context, authz *Authorizer, subject Subject, ids []T) (*check.Checker, check.Case, error) {
	if op == nil || !op.loads {
		return op.caseOf(authz, subject, ids)
	}
	if len(ids) > 1 {
		ids = distinct(ids)
	}
	checker, k, err := op.withoutLoading().caseOf(authz, subject, ids)
	if err == nil {
		k.Into, err = checker.Destination(ctx, k.Operation.Kind, op.dest)
	}
	if err == nil && k.Into.Single() && len(ids) > 1 {
		err = fault.Misuse("%d rows cannot be loaded into a %T; pass a pointer to a slice", len(ids), op.dest)
	}
	return checker, k, err
}

func (op *Operation[T]) withoutLoading() *Operation[T] {
	copied := *op
	copied.loads, copied.dest = false, nil
	return &copied
}
