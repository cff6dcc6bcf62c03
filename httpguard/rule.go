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

// Load is [Require], but also reads the rows into the GORM model M, in the query that checks them.
// The handler gets them from [Row] or [Rows]. On an update, they are the rows before the change.
// Load takes all the options that Require does.
func Load[M any, T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	return Rule{rules.Load[M](op, source.source)}
}

// RequireEverywhere lets a request through if the caller holds the permission in the domain "*".
func RequireEverywhere(object, action string) Rule {
	return Rule{rules.RequireEverywhere(object, action)}
}

// InHandler demands an identity, and leaves the check to the handler. Use it for lists.
// Any check counts, and so does a filtered query that ran, if it was given the request's context.
//
// Check before you call WriteHeader, since net/http sends a status at once.
// A status below 400 before the check is replaced by a 500. So is a flush or a hijack before it.
// Early hints before the check are dropped.
// What the handler wrote to the database is not undone.
//
// Flushing, hijacking and deadlines work through [http.ResponseController].
func InHandler() Rule { return Rule{rules.InHandler()} }

// SignedIn demands an identity and nothing else.
func SignedIn() Rule { return Rule{rules.SignedIn()} }

// Public marks a route as open to anyone, with or without an identity.
func Public() Rule { return Rule{rules.Public()} }

// AllowAnonymous checks a caller with no identity as sekisho.Anonymous.
// If the check fails, that caller gets a 401 where a signed-in caller gets a 403.
// It works on [Require], [Load], [RequireEverywhere] and [InHandler].
func (r Rule) AllowAnonymous() Rule { return Rule{r.rule.AllowAnonymous()} }

// Within also checks that every target lies in the parent that source names, as in /projects/{project}/documents/{id}.
// The kind may be any ancestor of the operation's kind. Call Within once for each parent in the route.
func (r Rule) Within(kind matcher.AnyKind, source Source) Rule {
	return Rule{r.rule.Within(kind, source.source)}
}

// Besides lets an update carry fields that are not columns, such as a form's token.
// They may be in the body or the query. They are not checked, and are not part of [Change].
func (r Rule) Besides(fields ...string) Rule { return Rule{r.rule.Besides(fields...)} }

// ChangeIn says where an update's change lies in the body: "article" for
// {"article": {"title": "x"}}, or for the form field article[title]. Dots lead deeper.
func (r Rule) ChangeIn(field string) Rule { return Rule{r.rule.ChangeIn(field)} }

// WholeRecord is for an update that sends the whole record back. An unchanged column needs no permission of its own,
// and is removed from [Change] and from the body. The key and the readOnly columns may be sent, but not changed.
// A caller who may do the operation can test guesses at the declared and readOnly columns. Do not name a secret one.
func (r Rule) WholeRecord(readOnly ...string) Rule { return Rule{r.rule.WholeRecord(readOnly...)} }

// Validate runs validate after the caller is identified, and before the check.
// So a bad request gets a 400 whatever IDs it names. validate can call [IDs] and [Change]
// to see what is about to be checked. If it reads the body, the handler can still read it too.
//
// An error that [Guard.Refuse] knows keeps its status. Any other is a 400, and the caller sees its text.
// Since validate runs for forbidden callers too, it should not read the database.
func (r Rule) Validate(validate func(*http.Request) error) Rule {
	if validate == nil {
		return Rule{r.rule.Validate(nil)} // for the audit to name
	}
	return Rule{r.rule.Validate(func(x rules.Exchange) error { return validate(x.Request()) })}
}

// Source is the one place in a request where a rule finds IDs. IDs anywhere else are not checked.
// A request gets a 400 if it has no IDs, a malformed ID, or another spelling of the name, such as ID or id[] for id.
type Source struct{ source rules.Source }

// Path takes one ID from [http.Request.PathValue]: "id" for /documents/{id}.
// Use "path" for {path...}, and "*" for chi's wildcard. Unlike on Gin, those values have no leading slash.
//
// A value that still holds an escape, such as a%2Fb, is a 400, since a handler might decode it to another ID.
// ServeMux decodes escapes. chi does not if the path escapes a slash, or a character that needs no escape.
// So on chi, a%40b is a 400. To accept such IDs, clear r.URL.RawPath before routing, and send IDs that have a slash in the query.
func Path(param string) Source { return Source{rules.Path(param)} }

// Query takes IDs from a query parameter, which may repeat: ?id=1&id=2.
// A body may have a field of that name only to repeat those IDs.
//
// The rule looks for that field in a form, and in XML that has an XML Content-Type.
// It looks in JSON whatever the Content-Type, since json.NewDecoder(r.Body) ignores that header.
// It does not look in YAML or TOML.
func Query(param string) Source { return Source{rules.Query(param)} }

// Form takes IDs from a field of a URL-encoded or multipart body. The field may repeat.
// A ServeMux pattern with this source must name its method.
func Form(field string) Source { return Source{rules.Form(field)} }

// JSON takes one ID or an array of them from a field of the body. Dots lead into objects
// and through arrays: "items.id" reads both IDs of {"items": [{"id": 1}, {"id": 2}]}.
// A ServeMux pattern with this source must name its method.
func JSON(field string) Source { return Source{rules.JSON(field)} }

// CommaSeparated returns the source with each value split at its commas, as in ?ids=11,12.
func (s Source) CommaSeparated() Source { return Source{s.source.CommaSeparated()} }
