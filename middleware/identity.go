package middleware

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Identify returns the ID of the user whom your application has authenticated, or "" for nobody.
// Nobody gets a 401, unless the rule has [Rule.AllowAnonymous].
//
// It is called again for every check, so if the user changes during a request, later checks are for the new user.
//
// An error refuses the request, as [Guard.Refuse] does. It never makes the caller anonymous.
// For an expired token, return a [*Problem] with status 401.
type Identify func(*gin.Context) (userID string, err error)

// Subject returns the caller's subject. If the caller has no identity, the error is a [*Problem] with status 401.
// Under a rule with [Rule.AllowAnonymous], such a caller is sekisho.Anonymous instead.
//
// It also puts the caller's Config.Groups in the request's context, unless a rule has done so.
func (g *Guard) Subject(c *gin.Context) (sekisho.Subject, error) {
	subject, err := rules.Of(g).Subject(exchange{c})
	return subject, public(err)
}

// SubjectOf returns the subject that a user's ID stands for: "user:7" for "7".
func (g *Guard) SubjectOf(userID string) sekisho.Subject {
	return rules.Of(g).SubjectOf(userID)
}

// UserID reverses [Guard.SubjectOf]. It reports false for sekisho.Anonymous, roles and groups.
// Under Config.BareSubjects a role looks like a user, so it reports true for a role too.
// It still recognizes a group from Config.Groups by its prefix.
func (g *Guard) UserID(subject sekisho.Subject) (id string, ok bool) {
	return rules.Of(g).UserID(subject)
}
