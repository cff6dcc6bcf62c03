package sekisho

import (
	"context"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
)

// Scope returns a GORM scope that keeps exactly the rows on which [Operation.Can]
// would allow the subject. It filters in SQL, so paging, counting, joins and the
// caller's own Or stay right. The policy's revision is read under ctx each time that
// the statement runs, through the statement's transaction if it is in one.
//
// Errors are the statement's. It is [ErrMisuse] on a write, with Raw or Exec, or on
// another table than the kind's, and [ErrUnsupported] under a model or a kind that
// SQL cannot express. Nothing runs then.
//
// A scope holds for one table of one statement, and only if GORM calls it.
// Prefer [Authorizer.Visible], which GORM cannot drop.
func (op *Operation[T]) Scope(ctx context.Context, authz *Authorizer, subject Subject) func(*gorm.DB) *gorm.DB {
	return listing.Scope(op.source(hostctx.Detach(ctx), authz, subject))
}

func (op *Operation[T]) source(ctx context.Context, authz *Authorizer, subject Subject) listing.Source {
	return func(db *gorm.DB) (*listing.Filter, error) {
		checker, k, err := op.decidingCase(authz, subject, nil)
		if err != nil {
			return nil, err
		}
		return checker.Filter(ctx, db, k)
	}
}
