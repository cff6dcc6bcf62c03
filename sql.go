package sekisho

import (
	"context"
	"slices"
)

// SQLOptions tell [Operation.SQL] about the query that its filter goes into.
type SQLOptions struct {
	// Alias is the query's name for the kind's table, if it gives one.
	Alias string
	// Args are the arguments that come before the filter. On PostgreSQL, its placeholders are numbered after these.
	Args []any
	// Limit is the query's LIMIT plus its OFFSET, or 0 if it reads all rows. It changes only the speed, but that by much.
	Limit int
	// QuestionMarks keeps "?" as the placeholder on PostgreSQL, for a query builder that numbers them itself.
	QuestionMarks bool
}

// SQL returns a condition that keeps exactly the rows on which [Operation.Can] would
// allow the subject, for the WHERE clause of your own query. The arguments are
// options.Args, and then its own.
//
// It holds the policy as of this call, so ask anew for each query. Join it to your own
// conditions with AND, and put those in parentheses if they have an OR.
// With an error, the condition keeps no row. Errors are those of [Operation.Scope].
func (op *Operation[T]) SQL(ctx context.Context, authz *Authorizer, subject Subject, options SQLOptions) (condition string, args []any, err error) {
	const noRow = "(1 = 0)"
	checker, k, err := op.decidingCase(authz, subject, nil)
	if err != nil {
		return noRow, options.Args, err
	}
	filter, err := checker.Filter(ctx, checker.DB(), k)
	if err != nil {
		return noRow, options.Args, err
	}
	text, err := filter.Condition(options.Alias, options.Limit)
	if err != nil {
		return noRow, options.Args, err
	}
	if !options.QuestionMarks {
		text.SQL = filter.Dialect.BindAfter(text.SQL, len(options.Args))
	}
	return text.SQL, slices.Concat(options.Args, text.Args), nil
}
