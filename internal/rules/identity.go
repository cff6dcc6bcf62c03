package rules

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
)

const (
	userPrefix         = "user:"
	defaultGroupPrefix = "group:"
)

type (
	// anonymousKey is noted while the guard's latest rule allows anonymous callers.
	anonymousKey struct{ guard *Guard }
	// groupsKey holds, in a request's context, the subject whose groups the guard has put there.
	groupsKey struct{ guard *Guard }
)

// Subject returns the caller's subject, and puts their groups in the request's context.
func (g *Guard) Subject(x Exchange) (sekisho.Subject, error) {
	return g.caller(x, g.allowsAnonymous(x))
}

func (g *Guard) caller(x Exchange, allowAnonymous bool) (sekisho.Subject, error) {
	if g.config.Identify == nil {
		return "", fault.Misuse("the guard has no Identify function")
	}
	userID, err := g.config.Identify(x)
	if err != nil {
		return "", fmt.Errorf("identifying the caller: %w", err)
	}
	if strings.TrimSpace(userID) == "" {
		if allowAnonymous {
			return sekisho.Anonymous, nil
		}
		return "", new(noIdentity())
	}
	subject := g.SubjectOf(userID)
	if subject == sekisho.Anonymous { // only under BareSubjects
		return "", fault.Invalid("the user's ID holds a NUL character")
	}
	if err := g.bringGroups(x, userID); err != nil {
		return "", err
	}
	return subject, nil
}

func noIdentity() Problem {
	return Problem{Status: http.StatusUnauthorized, Detail: "the request carries no identity"}
}

func (g *Guard) allowsAnonymous(x Exchange) bool {
	allows, _ := x.Note(anonymousKey{g}).(bool)
	return allows
}

// isAnonymous reports whether a rule let the caller in with no identity, and they still have none.
func (g *Guard) isAnonymous(x Exchange) bool {
	if !g.allowsAnonymous(x) {
		return false
	}
	subject, _ := g.caller(x, true)
	return subject == sekisho.Anonymous
}

// bringGroups leaves its mark in the context that has the groups, so that
// they come back if other middleware replaces that context.
func (g *Guard) bringGroups(x Exchange, userID string) error {
	if g.config.Groups == nil {
		return nil
	}
	subject := g.SubjectOf(userID)
	if x.Request().Context().Value(groupsKey{g}) == subject {
		return nil
	}
	if err := g.mistakeInGroups(); err != nil {
		return err
	}
	groups, err := g.config.Groups(x, userID)
	if err != nil {
		return fmt.Errorf("reading the caller's groups: %w", err)
	}
	roles := make([]string, 0, len(groups))
	for _, group := range groups {
		if strings.TrimSpace(group) != "" {
			roles = append(roles, g.config.GroupPrefix+group)
		}
	}
	ctx := sekisho.WithRoles(x.Request().Context(), subject, roles...)
	x.SetContext(context.WithValue(ctx, groupsKey{g}, subject))
	return nil
}

func (g *Guard) mistakeInGroups() error {
	// Without the colon, "ed" and the group "itor" would spell a role.
	if prefix := g.config.GroupPrefix; !strings.HasSuffix(prefix, ":") || strings.HasPrefix(prefix, userPrefix) {
		return fault.Misuse("Config.GroupPrefix is %q, but it must end in a colon and not start with %q", prefix, userPrefix)
	}
	if g.config.Groups == nil || g.authz == nil {
		return nil
	}
	return fault.In("Config.Groups", check.Of(g.authz).Model().Takes(true))
}

// SubjectOf returns the subject that a user's ID stands for: "user:7" for "7".
func (g *Guard) SubjectOf(userID string) sekisho.Subject {
	if g.config.BareSubjects {
		return sekisho.Subject(userID)
	}
	return sekisho.User(userID)
}

// UserID reverses [Guard.SubjectOf].
func (g *Guard) UserID(subject sekisho.Subject) (id string, ok bool) {
	id, ok = strings.CutPrefix(string(subject), userPrefix)
	if g.config.BareSubjects {
		isGroup := g.config.Groups != nil && strings.HasPrefix(string(subject), g.config.GroupPrefix)
		id, ok = string(subject), subject != sekisho.Anonymous && !isGroup
	}
	if !ok || id == "" {
		return "", false
	}
	return id, true
}
