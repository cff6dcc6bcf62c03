package sekisho

import (
	"context"

	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// Subject is a name in the policy: a user, or a role or group.
type Subject string

// Anonymous is the subject of a caller with no identity. No policy row can name it. It holds
// only the role Config.Everyone, and any roles from [WithRoles].
const Anonymous Subject = check.Anonymous

// String returns the name, or "anonymous" for [Anonymous].
func (s Subject) String() string { return check.Spoken(string(s)) }

// User returns the subject of a user, such as "user:7". Without the prefix, a user named
// "editor" would hold that role. An empty ID gives an empty subject, which every check refuses.
func User[T matcher.ID](id T) Subject {
	if text := schema.FormatID(id); text != "" {
		return Subject("user:" + text)
	}
	return ""
}

// WithRoles returns a context under which the subject also holds the roles in "*", in both
// checks and lists. They count for no other subject, and add to any that ctx already has.
// [Operation.WhoCan] cannot know who will bring a role, so it returns the role itself.
//
// Put a prefix before names from outside, such as a token's groups. Otherwise a group
// called "admin" would be that role.
func WithRoles(ctx context.Context, subject Subject, roles ...string) context.Context {
	return check.WithRoles(ctx, string(subject), roles)
}
