package sekisho

import (
	"context"
	"slices"
)

// SQLOptions tell [Operation.SQL] about the query that its filter goes into.
type SQLOptions struct {
	// Alias is the query's name for the kind's table. Leave it empty if the query uses the table's own name.
	Alias string
	// Args are your arguments that come before the filter. On PostgreSQL, pass all of
	// yours: they are $1 and so on, and the filter's placeholders follow them.
	Args []any
	// LimitHint is the query's LIMIT plus its OFFSET, or 0 if it reads all rows. It never changes
	// which rows are kept, but a page can be hundreds of times slower without it.
	LimitHint int
	// QuestionMarks keeps "?" as the placeholder on PostgreSQL, for sqlx's Rebind or a query builder.
	QuestionMarks bool
}

// SQL returns a condition for the WHERE clause of your own query. It keeps exactly the rows
// on which [Operation.Can] would allow the subject. args has options.Args, and then the
// condition's own arguments.
//
// The text holds the policy and the time as of this call, so call SQL again for each query.
// Join it to your own conditions with AND, and put those in parentheses if they have an OR.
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
	text, err := filter.Condition(options.Alias, options.LimitHint)
	if err != nil {
		return noRow, options.Args, err
	}
	if !options.QuestionMarks {
		text.SQL = filter.Dialect.BindAfter(text.SQL, len(options.Args))
	}
	return text.SQL, slices.Concat(options.Args, text.Args), nil
}
