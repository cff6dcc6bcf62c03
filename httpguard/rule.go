package httpguard

import (
	"net/http"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/rules"
	"github.com/sekisho-go/sekisho/matcher"
)

// Rule says what a route demands of its callers. Its methods return changed
// copies. The zero Rule fails the audit and refuses every request.
type Rule struct{ rule rules.Rule }

// Require lets a request through if the caller may do op to every ID in source.
// The handler gets those IDs from [IDs] or [ID]. If op declares columns, the body
// (a JSON object or a form) is checked as the change, which the handler gets from [Change].
func Require[T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	return Rule{rules.Require(op, source.source)}
}

// Load is [Require], and also reads the rows into the GORM model M, in the statement
// that checks them. The handler gets them from [Row] or [Rows].
func Load[M any, T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	return Rule{rules.Load[M](op, source.source)}
}

// RequireEverywhere lets a request through if the caller holds the permission in the domain "*".
func RequireEverywhere(object, action string) Rule {
	return Rule{rules.RequireEverywhere(object, action)}
}

// InHandler demands an identity and leaves the check to the handler, as lists do. Any check or
// executed scope counts if it was given the request's context. A handler that sends a status
// below 400 before one has its answer replaced by a 500; what it wrote to the database is not undone.
func InHandler() Rule { return Rule{rules.InHandler()} }

// SignedIn demands an identity and nothing else.
func SignedIn() Rule { return Rule{rules.SignedIn()} }

// Public marks a route as open to anyone, with or without an identity.
func Public() Rule { return Rule{rules.Public()} }

// AllowAnonymous has a caller with no identity checked as sekisho.Anonymous, and refused with
// a 401 where others get a 403. It goes with [Require], [RequireEverywhere] and [InHandler].
func (r Rule) AllowAnonymous() Rule { return Rule{r.rule.AllowAnonymous()} }

// Within also demands that every target lies in the one thing of that kind which
// source names, as in /projects/{project}/documents/{id}. The kind may be any ancestor.
func (r Rule) Within(kind matcher.AnyKind, source Source) Rule {
	return Rule{r.rule.Within(kind, source.source)}
}

// Besides names fields that an update may carry, in its body or query, and that
// are no columns. They are neither checked nor part of [Change].
func (r Rule) Besides(fields ...string) Rule { return Rule{r.rule.Besides(fields...)} }

// ChangeIn says where an update's change lies in the body: "article" for
// {"article": {"title": "x"}}, or for the form field article[title]. Dots lead deeper.
func (r Rule) ChangeIn(field string) Rule { return Rule{r.rule.ChangeIn(field)} }

// WholeRecord is for an update whose body is the whole record. An unchanged column needs no right,
// and is taken out of [Change] and the body. The key and the columns named here may be sent, but not
// changed. A caller who may do the operation can test guesses at any column that is declared or named here.
func (r Rule) WholeRecord(readOnly ...string) Rule { return Rule{r.rule.WholeRecord(readOnly...)} }

// Validate runs validate after identity and before authorization. Both it and the handler can
// read the body, and it can already call [IDs] and [Change]. An error that [Guard.Refuse] does not know
// is a 400 whose text the caller sees. It runs for forbidden callers too, so it should read nothing stored.
func (r Rule) Validate(validate func(*http.Request) error) Rule {
	if validate == nil {
		return Rule{r.rule.Validate(nil)} // for the audit to name
	}
	return Rule{r.rule.Validate(func(x rules.Exchange) error { return validate(x.Request()) })}
}

// Source is the one place in a request where a rule finds IDs. None at all, a
// malformed one, or a near spelling of the name ("ID" or "id[]" for "id") is a 400.
type Source struct{ source rules.Source }

// Path takes one ID from [http.Request.PathValue]: "id" for /documents/{id}.
// A value that still holds an escape such as %2F is a 400.
func Path(param string) Source { return Source{rules.Path(param)} }

// Query takes IDs from a query parameter, which may repeat: ?id=1&id=2.
// A body may have a field of that name only to repeat those IDs.
func Query(param string) Source { return Source{rules.Query(param)} }

// Form takes IDs from a field, which may repeat, of a URL-encoded or multipart body.
func Form(field string) Source { return Source{rules.Form(field)} }

// JSON takes one ID or an array of them from a field of the body. Dots lead into objects
// and through arrays: "items.id" reads both IDs of {"items": [{"id": 1}, {"id": 2}]}.
func JSON(field string) Source { return Source{rules.JSON(field)} }

// CommaSeparated returns the source with each value split at its commas, as in ?ids=11,12.
func (s Source) CommaSeparated() Source { return Source{s.source.CommaSeparated()} }
