package sekisho

import (
	"context"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
)

// Visible returns a GORM handle in which each operation's table holds only the rows on which
// [Operation.Can] would allow the subject. If two operations are on one table, a row needs
// both. Other tables are not filtered, and a view counts as another table.
//
// Every read is filtered: Find, First, Count, Pluck, Scan, Row, Rows, FindInBatches, Table
// with an alias, Joins, Preload, Association, subqueries and generics. Nested and many-to-many
// associations are too. So is whatever GORM makes from the handle: a session, a transaction,
// and the tx that a hook gets. Your plugins still run, including dbresolver.
//
// Make a handle for each request. It is cheap and safe for concurrent use, and db itself does
// not change. The policy's revision is read each time that a statement runs, so a handle that
// you keep never lists by a revoked grant. ctx covers that read and the query.
// A filtered read counts as the handler's check on a route whose rule is InHandler.
//
// In a transaction, pass tx as db. The list then sees the transaction's uncommitted grants,
// is as fresh as its snapshot, and takes no second connection. Build a subquery from the
// same transaction as its outer query.
//
// # Errors
//
// A statement that the handle cannot filter fails with [ErrMisuse]:
//
//   - Any write or Exec, on any table. No hook runs. A filter could not make a write safe:
//     when Save updates no row, GORM falls back to an upsert with no filter.
//   - SQL of your own that names a filtered table. Put a subquery in the table's place, as in
//     Where("comic_id IN (?)", visible.Table("comics").Select("id")).
//   - A subquery on a filtered table that was made from db, or from another call of Visible.
//   - Raw on a filtered table, even through subqueries from this handle. For Raw("? UNION ?", a, b),
//     write Table("(? UNION ?) t", a, b).
//   - Any statement, if Visible was given no operation.
//
// The handle finds these by reading each statement's finished SQL. That catches mistakes, but it
// is no defence against SQL injection, and cannot see what a view or a stored function reads.
// Other errors are those of [Operation.Scope].
//
// On MySQL and MariaDB, the IDs in a subject's grants must fit in max_allowed_packet. Count a
// little over the length of each integer ID, and twice the length of a text ID. Count four times
// the length if it has characters other than letters, digits, "-", "_" and ":".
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
