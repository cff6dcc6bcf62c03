package sekisho

import "github.com/sekisho-go/sekisho/internal/base/fault"

// The classes of error, for errors.Is.
var (
	// ErrDenied is a refusal. It says the same whether the subject lacks the
	// permission, an ID does not exist or a condition is unmet.
	ErrDenied = fault.ErrDenied
	// ErrInvalid is bad input, such as an empty list. It is the only class whose text is safe to show to a client.
	ErrInvalid = fault.ErrInvalid
	// ErrUnavailable means that there is no decision: the database or a function failed or timed out.
	ErrUnavailable = fault.ErrUnavailable
	// ErrUnsupported is a question that the model or a kind cannot express,
	// such as a list of things that come from a function.
	ErrUnsupported = fault.ErrUnsupported
	// ErrMisuse is a mistake in the program, such as a wrong declaration.
	ErrMisuse = fault.ErrMisuse
)
