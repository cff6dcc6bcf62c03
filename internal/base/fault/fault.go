// Package fault holds the classes of error that every package shares, so that
// one errors.Is works whichever layer failed. The public packages re-export them.
package fault

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

// The classes. Only the text of an ErrInvalid is safe to show to a caller.
var (
	ErrDenied      = errors.New("not permitted")
	ErrInvalid     = errors.New("invalid input")
	ErrUnavailable = errors.New("cannot decide now")
	ErrUnsupported = errors.New("not supported")
	ErrMisuse      = errors.New("mistake in the program")
)

// classed has the text and the cause of err, and also matches class.
type classed struct{ class, err error }

func (e classed) Error() string   { return e.err.Error() }
func (e classed) Unwrap() []error { return []error{e.class, e.err} }

// Invalid reports bad input. Its text must hold nothing but that input and the rule that it breaks.
func Invalid(format string, args ...any) error {
	return classed{ErrInvalid, phrase.New(format, args...)}
}

// Unsupported reports a question that the model or a kind cannot express.
func Unsupported(format string, args ...any) error {
	return classed{ErrUnsupported, phrase.New(format, args...)}
}

// Misuse reports a wrong declaration or call, which no retry will mend.
func Misuse(format string, args ...any) error {
	return classed{ErrMisuse, fmt.Errorf(format, args...)}
}

// Unavailable reports that the database, or another source of facts, failed
// while doing something. It returns nil for a nil cause.
func Unavailable(doing string, cause error) error {
	if cause == nil || errors.Is(cause, ErrUnavailable) {
		return cause
	}
	return classed{ErrUnavailable, fmt.Errorf("%s: %w", doing, cause)}
}

// Foreign takes the error of a host's function, which may have asked Sekisho itself.
// Its denial or its bad input is not the caller's, so of those only the text is kept.
func Foreign(err error) error {
	if errors.Is(err, ErrDenied) || errors.Is(err, ErrInvalid) {
		return errors.New(err.Error())
	}
	return err
}

// mistakes is several errors, each on a line of its own.
type mistakes []error

func (m mistakes) Error() string   { return errors.Join(m...).Error() }
func (m mistakes) Unwrap() []error { return m }

// All joins the errors that are not nil, once each. If one says that the
// database failed, it stands alone: the others may only follow from it.
func All(errs ...error) error {
	var all mistakes
	for _, err := range errs {
		for _, one := range split(err) {
			if errors.Is(one, ErrUnavailable) {
				return one
			}
			if !slices.ContainsFunc(all, func(known error) bool { return known.Error() == one.Error() }) {
				all = append(all, one)
			}
		}
	}
	switch len(all) {
	case 0:
		return nil
	case 1:
		return all[0]
	default:
		return all
	}
}

// In is All, with the place of the mistakes before each.
func In(place string, errs ...error) error {
	placed := split(All(errs...))
	for i, err := range placed {
		placed[i] = fmt.Errorf("%s: %w", place, err)
	}
	return All(placed...)
}

func split(err error) []error {
	switch err := err.(type) { //nolint:errorlint // a wrapped list is one mistake
	case nil:
		return nil
	case mistakes:
		return err
	default:
		return []error{err}
	}
}
