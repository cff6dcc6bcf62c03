package middleware

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Identify returns the ID of the user whom the host has authenticated, or "" for
// nobody, which is a 401 unless the rule has [Rule.AllowAnonymous]. It is asked afresh
// for every check. An error refuses the request as [Guard.Refuse] does, under any rule.
type Identify func(*gin.Context) (userID string, err error)

// Subject returns the caller's subject. With no identity, that is sekisho.Anonymous under
// a rule with [Rule.AllowAnonymous]; elsewhere the error is a [*Problem] of status 401.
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
// Under Config.BareSubjects nothing tells a role from a user, and only Config.Groups are known.
func (g *Guard) UserID(subject sekisho.Subject) (id string, ok bool) {
	return rules.Of(g).UserID(subject)
}
