// Package phrase keeps an English message together with its parts, so that the
// policy page can say it again in its reader's words. The catalogues are in
// internal/editing/language, which a program with no page does not link.
package phrase

import (
	"fmt"
	"time"
)

// Phrase is a message or an error. Its format is its key in the catalogues.
type Phrase struct {
	Format string
	Args   []any

	english error
}

// New is like fmt.Errorf. An argument that is itself a phrase is translated with it.
func New(format string, args ...any) *Phrase {
	return &Phrase{Format: format, Args: args, english: fmt.Errorf(format, args...)}
}

func (p *Phrase) Error() string  { return p.english.Error() }
func (p *Phrase) String() string { return p.english.Error() }
func (p *Phrase) Unwrap() error  { return p.english }

// Phrase makes a *Phrase a Teller.
func (p *Phrase) Phrase() *Phrase { return p }

// Teller is an error or a value whose text is a phrase.
type Teller interface{ Phrase() *Phrase }

// Join lists items. pair is the format for two of them, such as "%v, %v".
func Join[T any](pair string, items []T) *Phrase {
	if len(items) == 0 {
		return New("")
	}
	list := New("%v", items[0])
	for _, item := range items[1:] {
		list = New(pair, list, item)
	}
	return list
}

// Arguments of these types print as they are spelled. The page shows the names that people know them by.
type (
	// Subject is a person, a group or a role.
	Subject string
	// Domain is a domain or a thing, such as "comic:1".
	Domain string
	// Kind is the name of a kind.
	Kind string
	// Operation is the name of an operation.
	Operation string
	// Object is a permission's object.
	Object string
	// Action is a permission's action.
	Action string
)

// Time prints as RFC 3339. The page shows it in its reader's time zone.
type Time time.Time

func (t Time) String() string { return time.Time(t).Format(time.RFC3339) }

// Find returns the phrase in err's tree that has the given text, or nil.
func Find(err error, text string) *Phrase {
	if teller, ok := err.(Teller); ok && teller.Phrase().Error() == text {
		return teller.Phrase()
	}
	switch err := err.(type) { //nolint:errorlint // this is the walk
	case interface{ Unwrap() error }:
		return Find(err.Unwrap(), text)
	case interface{ Unwrap() []error }:
		for _, inner := range err.Unwrap() {
			if found := Find(inner, text); found != nil {
				return found
			}
		}
	}
	return nil
}
