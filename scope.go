package sekisho

import (
	"context"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
)

// Scope returns a GORM scope that keeps exactly the rows on which [Operation.Can] would
// allow the subject. It filters one table of one statement, and only if GORM calls it.
// Prefer [Authorizer.Visible], which GORM cannot drop. docs/lists.md says where GORM drops scopes.
//
// The kind's table must be the statement's first, spelled as the kind declares it. An alias
// is fine. To filter another table, use the scope in a subquery or in Preload("Episodes", scope).
// With GORM's generics, pass Scopes(func(s *gorm.Statement) { scope(s.DB) }).
//
// The scope adds to the WHERE clause and joins nothing, so your column names stay unambiguous.
// No Or gets past it. If a statement has two scopes, a row must pass both.
//
// Each time that the statement runs, the scope reads the clock and the policy's revision, with the
// subject's teams and other roles from RoleFrom. It reads through the statement's transaction, if there
// is one. ctx covers only that read, so give the query its own with WithContext.
//
// # Errors
//
// The statement returns the error, even from a subquery. It then reads and writes no row.
//
//   - [ErrMisuse]: the scope is on a write, even FirstOrCreate. No hook runs, and no association is saved.
//   - [ErrMisuse]: the scope is on Raw or Exec, on another table or a derived one, or in a group
//     such as Where(db.Scopes(scope)).
//   - [ErrMisuse]: your SQL would cut off the filter, as a "--" comment at the end of a join does.
//   - [ErrUnsupported]: the model is not an ordinary one, the kind or an ancestor comes from a function,
//     the operation is in shadow mode, or the subject has too many table grants. Use [Operation.Filter].
//   - [ErrInvalid]: the subject is blank.
//   - [ErrUnavailable]: the revision cannot be read in time.
//
// GORM never runs a scope on a joined association, so Joins("Comic", db.Scopes(scope)) and
// Joins("Comic").Preload("Comic", scope) are ErrMisuse too. A callback from [New] finds them.
// To look inside the functions that you pass there, it runs them on a spare statement.
//
// # Prepared statements
//
// Under GORM's PrepareStmt, subjects share a bounded number of statements. A statement that
// has to spell out its IDs bypasses GORM's cache. That happens with more than six lists of
// IDs, or on MySQL with more than 1,024 IDs in one list.
//
// A scope in a subquery cannot take its outer statement out of the cache. For such subjects,
// use Visible or set PrepareStmtMaxSize. The PostgreSQL driver has a cache of its own, which
// is bounded for each connection.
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
