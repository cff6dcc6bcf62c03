package sekisho

import (
	"context"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
)

// Visible returns a session on db, under ctx, in which the tables of the operations'
// kinds hold only the rows on which [Operation.Can] would allow the subject. That goes for
// every read: the first table, Joins, Preload, associations, subqueries and generics.
// Two operations on one table must both allow a row. Other tables are read as they are.
//
// A statement that it cannot filter fails with [ErrMisuse]: any write, and SQL of your own
// that names one of those tables. Other errors are those of [Operation.Scope].
//
// The policy's revision is read under ctx each time that a statement runs. The session is
// safe for concurrent use and cheap to make, and db itself does not change.
func (a *Authorizer) Visible(ctx context.Context, db *gorm.DB, subject Subject, operations ...AnyOperation) *gorm.DB {
	ctx = hostctx.Detach(ctx)
	guards, err := a.guards(ctx, subject, operations)
	return listing.Guarded(ctx, db, guards, err)
}

func (a *Authorizer) guards(ctx context.Context, subject Subject, operations []AnyOperation) ([]listing.Guard, error) {
	if len(operations) == 0 {
		return nil, fault.Misuse("Visible needs an operation, or it would filter nothing")
	}
	guards := make([]listing.Guard, len(operations))
	for i, operation := range operations {
		op, ok := operation.(guarder)
		if !ok {
			return nil, fault.Misuse("an operation of Visible is nil, or does not come from Define")
		}
		var err error
		if guards[i], err = op.guard(ctx, a, subject); err != nil {
			return nil, err
		}
	}
	return guards, nil
}

type guarder interface {
	guard(ctx context.Context, authz *Authorizer, subject Subject) (listing.Guard, error)
}

func (op *Operation[T]) guard(ctx context.Context, authz *Authorizer, subject Subject) (listing.Guard, error) {
	_, k, err := op.caseOf(authz, subject, nil)
	if err != nil {
		return listing.Guard{}, err
	}
	kind := k.Operation.Kind
	if kind.Table == "" {
		return listing.Guard{}, fault.Unsupported("things of kind %q cannot be listed in SQL: it has no table", kind.Name)
	}
	return listing.Guard{Table: kind.Table, Source: op.source(ctx, authz, subject)}, nil
}
