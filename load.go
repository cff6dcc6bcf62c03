package sekisho

import (
	"context"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
)

// Into returns a copy of the operation that also loads the rows that it allows, in the
// statement that checks them. Use the copy for one call. Authorize, Can and AuthorizeUpdate
// load all the rows or none, and Filter loads the allowed ones.
//
// dest points to a GORM model of the kind's table, or to a slice of them. A slice gets one
// model for each distinct ID, in their order. A model of another table is [ErrMisuse].
// So is a model with a soft delete that the kind does not declare, since GORM would hide those rows.
//
// GORM fills the models after the verdict, with their serializers and embedded structs, and
// calls AfterFind. So a denied row reaches no scanner or hook, and a denial leaves dest as
// it was. If a field or a hook fails, dest is emptied and the error is returned.
//
//   - Every column is read from the primary, even for denied rows. If the rows are large,
//     or you need few columns, check first and then query.
//   - Through [Authorizer.In] or [Authorizer.Locking], you get the rows that the transaction sees or has locked.
//   - Associations are not loaded, and GORM's logger and query plugins do not see the statement.
//     If a plugin decrypts or filters your rows, query them yourself.
//   - On PostgreSQL, each connection fails once after the table's columns change, as with GORM's own SELECT *.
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
