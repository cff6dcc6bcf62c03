package sekisho

import (
	"context"

	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// Subject is a name in the policy: a user, or a role or group.
type Subject string

// Anonymous is the subject of a caller with no identity. No row can name it, so it
// holds only the role Config.Everyone, and those that it brings by [WithRoles].
const Anonymous Subject = check.Anonymous

// String returns the name, or "anonymous" for [Anonymous].
func (s Subject) String() string { return check.Spoken(string(s)) }

// User returns the subject of a user: "user:7". The prefix keeps a user who is
// called "editor" from being that role. An empty ID gives no subject, which every check refuses.
func User[T matcher.ID](id T) Subject {
	if text := schema.FormatID(id); text != "" {
		return Subject("user:" + text)
	}
	return ""
}

// WithRoles returns a context under which the subject also holds the roles in "*", in checks
// and lists alike. They count for no other subject, and add to those that ctx has already.
//
// Put a prefix before names from outside, such as a token's groups: a group called "admin" would be that role.
func WithRoles(ctx context.Context, subject Subject, roles ...string) context.Context {
	return check.WithRoles(ctx, string(subject), roles)
}
