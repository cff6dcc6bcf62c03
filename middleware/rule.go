package middleware

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/rules"
	"github.com/sekisho-go/sekisho/matcher"
)

// Rule says what a route demands of its callers. Its methods return changed
// copies. The zero Rule fails the audit and refuses every request.
type Rule struct{ rule rules.Rule }

// Require lets a request through if the caller may do op to every ID in source.
// The handler gets those IDs from [IDs] or [ID].
//
// If op declares columns, the body is the change, and must be a JSON object or a form.
// The rule checks it as op.AuthorizeUpdate does, and the handler gets it from [Change].
// A key matches a column whatever its case and underscores. An explicit null sets the column.
// A GET, HEAD or DELETE with no body changes no column.
//
// Such an update gets a 400 if it has:
//
//   - an undeclared key, a column that is set twice, or no change at all;
//   - a body in another format, such as XML or YAML;
//   - any query parameter or file, except the rule's own sources and what [Rule.Besides] names;
//   - a header named like a column, since Gin can bind headers too. Standard headers such as Priority are accepted.
//
// To put one route in shadow mode, pass op.Shadowed(…). Your old function then decides until you promote Sekisho.
// The rule's 400s and 401s apply either way, and [Recheck] asks whichever of the two decides.
func Require[T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	return Rule{rules.Require(op, source.source)}
}

// Load is [Require], but also reads the rows into the GORM model M, in the query that checks them.
// The handler gets them from [Row] or [Rows]. On an update, they are the rows before the change.
// Load takes all the options that Require does.
func Load[M any, T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	return Rule{rules.Load[M](op, source.source)}
}

// RequireEverywhere lets a request through if the caller holds the permission
// in the domain "*". It suits routes that name no IDs.
func RequireEverywhere(object, action string) Rule {
	return Rule{rules.RequireEverywhere(object, action)}
}

// InHandler demands an identity, and leaves the check to the handler. Use it for lists.
//
// Any check counts, and so does a query that ran through Visible or a scope.
// It must have been given the *gin.Context or the request's context.
//
// If the handler answers below 400 without a check, the caller gets a 500, with none of that answer's body or headers.
// What the handler wrote to the database is not undone.
// This also works with middleware that wraps or buffers the writer, such as gin-contrib/timeout, before or after the rule.
func InHandler() Rule { return Rule{rules.InHandler()} }

// SignedIn demands an identity and nothing else. It suits routes such as /me,
// which act only on the caller.
func SignedIn() Rule { return Rule{rules.SignedIn()} }

// Public marks a route as open to anyone, with or without an identity.
func Public() Rule { return Rule{rules.Public()} }

// AllowAnonymous checks a caller with no identity as sekisho.Anonymous, who holds only the role
// that sekisho.Config.Everyone names. If the check fails, in the rule or in the handler,
// that caller gets a 401 where a signed-in caller gets a 403. An error from [Identify] still refuses the request.
//
// It works on [Require], [Load], [RequireEverywhere] and [InHandler]. If a route has several rules, each one needs it.
func (r Rule) AllowAnonymous() Rule {
	return Rule{r.rule.AllowAnonymous()}
}

// Within also checks that every target lies in the parent that source names, as in /projects/:project/documents/:id.
// The kind may be any ancestor of the operation's kind. Call Within once for each parent in the route.
func (r Rule) Within(kind matcher.AnyKind, source Source) Rule {
	return Rule{r.rule.Within(kind, source.source)}
}

// Besides lets an update carry fields that are not columns, such as a form's token.
// They may be in the body or the query. They are not checked, and are not part of [Change].
func (r Rule) Besides(fields ...string) Rule {
	return Rule{r.rule.Besides(fields...)}
}

// ChangeIn says where in the body an update's change is. With "article", the rule reads
// {"article": {"title": "x"}}, or the form field article[title]. Use dots to go deeper, as in "data.attributes".
//
// Outside that object, the body may have only the rule's sources and what [Rule.Besides] names.
// A source may also be inside it, as in JSON("article.id").
func (r Rule) ChangeIn(field string) Rule {
	return Rule{r.rule.ChangeIn(field)}
}

// WholeRecord is for an update that sends the whole record back, with some edits.
// The rule compares the body with the stored row. An unchanged column needs no permission of its own.
// With several IDs, a column must be unchanged in every row. If nothing changed, the caller still needs the operation.
//
// The body may also have the key and the readOnly columns, such as "created_at". Changing one of those is a 400.
// So is any other field, unless [Rule.Besides] names it.
//
// Unchanged columns are left out of [Change]. They are also removed from the body,
// so a handler that binds it cannot write an old value over somebody's newer one.
// Write with Updates: Save on a newly bound struct would blank those columns.
//
// The row is read only after the operation itself is allowed, so anyone else gets the same 403 whatever they send.
// A caller who is allowed can test guesses at the declared and readOnly columns. Do not name a secret one.
//
// A request costs one more query. It also costs a second check if anything changed, or if the rule is from [Load].
// Hooks hear of both checks.
//
// Values are compared in Go, by the column's type. When in doubt, a column counts as changed. These count as unchanged:
//
//   - text and UUID: the same bytes, whatever the collation
//   - integer: the same digits, in quotes or not
//   - decimal and float: the same number, such as 10.5 for 10.50
//   - boolean, or an integer that holds 1 or 0: true or 1, and false or 0
//   - time: the same instant in RFC 3339, in any zone; for a date, 2024-03-01 too
//   - JSON: the same object or array, with its keys in any order
//   - bytes: the same bytes, their base64, or the UUID that they hold
//   - NULL: null, or a form's empty field
func (r Rule) WholeRecord(readOnly ...string) Rule { return Rule{r.rule.WholeRecord(readOnly...)} }

// Validate runs validate after the caller is identified, and before the check.
// So a bad request gets a 400 whatever IDs it names. validate can call [IDs] and [Change]
// to see what is about to be checked. If it reads the body, the handler can still read it too.
//
// An error that [Guard.Refuse] knows keeps its status. Any other is a 400, and the caller sees its text.
// Since validate runs for forbidden callers too, it should not read the database.
func (r Rule) Validate(validate func(*gin.Context) error) Rule {
	if validate == nil {
		return Rule{r.rule.Validate(nil)} // for the audit to name
	}
	return Rule{r.rule.Validate(func(x rules.Exchange) error { return validate(contextOf(x)) })}
}
