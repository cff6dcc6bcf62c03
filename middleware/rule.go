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
// If op declares columns, the body (a JSON object or a form) is the change: it
// is checked as by op.AuthorizeUpdate, and the handler gets it from [Change].
// A GET, HEAD or DELETE with no body changes no column.
//
// To put one route in shadow mode, pass op.Shadowed(…).
func Require[T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	return Rule{rules.Require(op, source.source)}
}

// Load is [Require], and also reads the rows into the GORM model M, in the statement
// that checks them. The handler gets them from [Row] or [Rows].
func Load[M any, T matcher.ID](op *sekisho.Operation[T], source Source) Rule {
	return Rule{rules.Load[M](op, source.source)}
}

// RequireEverywhere lets a request through if the caller holds the permission
// in the domain "*". It suits routes that name no IDs.
func RequireEverywhere(object, action string) Rule {
	return Rule{rules.RequireEverywhere(object, action)}
}

// InHandler demands an identity and leaves the check to the handler, as lists
// do. Any check or executed scope counts if it was given the *gin.Context or
// its request's context. A handler that answers below 400 without one has its
// answer replaced by a 500; what it wrote to the database is not undone.
func InHandler() Rule { return Rule{rules.InHandler()} }

// SignedIn demands an identity and nothing else. It suits routes such as /me,
// which act only on the caller.
func SignedIn() Rule { return Rule{rules.SignedIn()} }

// Public marks a route as open to anyone, with or without an identity.
func Public() Rule { return Rule{rules.Public()} }

// AllowAnonymous has a caller with no identity checked as sekisho.Anonymous, who holds
// only the role of sekisho.Config.Everyone. If the check fails, here or in the handler,
// that caller gets a 401 where others get a 403. An error from [Identify] still refuses.
//
// It goes with [Require], [RequireEverywhere] and [InHandler].
func (r Rule) AllowAnonymous() Rule {
	return Rule{r.rule.AllowAnonymous()}
}

// Within also demands that every target lies in the one thing of that kind
// which source names, as in /projects/:project/documents/:id. The kind may be
// any ancestor of the operation's kind.
func (r Rule) Within(kind matcher.AnyKind, source Source) Rule {
	return Rule{r.rule.Within(kind, source.source)}
}

// Besides names fields that an update may carry, in its body or query, and that
// are no columns: a form's token, say. They are neither checked nor part of [Change].
func (r Rule) Besides(fields ...string) Rule {
	return Rule{r.rule.Besides(fields...)}
}

// ChangeIn says where an update's change lies in the body: "article" for
// {"article": {"title": "x"}}, or for the form field article[title]. Dots lead
// deeper. Elsewhere the body may have only the rule's sources, and what [Rule.Besides] names.
func (r Rule) ChangeIn(field string) Rule {
	return Rule{r.rule.ChangeIn(field)}
}

// WholeRecord is for an update whose body is the whole record, sent back with some edits.
// A column whose value is the stored one, for every ID, needs no right of its own. It is
// left out of [Change], and taken out of the body that the handler can bind.
//
// The body may also have the key, and the columns named here, such as "created_at".
// A changed value in one of those is a 400. A caller who may do the operation can
// test guesses at the stored value of any column that is declared or named here.
func (r Rule) WholeRecord(readOnly ...string) Rule { return Rule{r.rule.WholeRecord(readOnly...)} }

// Validate runs validate after identity and before authorization, so that a bad
// request is a 400 whatever it names. Both it and the handler can bind the body,
// and it can already call [IDs] and [Change], for what is about to be checked.
//
// An error that [Guard.Refuse] knows keeps its status; any other is a 400 whose
// text the caller sees. It runs for forbidden callers too, so it should judge
// the request alone and read nothing stored.
func (r Rule) Validate(validate func(*gin.Context) error) Rule {
	if validate == nil {
		return Rule{r.rule.Validate(nil)} // for the audit to name
	}
	return Rule{r.rule.Validate(func(x rules.Exchange) error { return validate(contextOf(x)) })}
}
