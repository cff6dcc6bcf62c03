package check

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Anonymous is the subject of a caller with no identity. Its NUL keeps any row, and any user, from having that name.
const Anonymous = "\x00anonymous"

// Spoken returns a subject as people should read it.
func Spoken(subject string) string {
	if subject == Anonymous {
		return Anonymous[1:]
	}
	return subject
}

func checkSubject(subject string) error {
	if subject == Anonymous {
		return nil
	}
	return checkName("subject", subject)
}

// The names of the sources that are no tables.
const (
	FromEveryone = "everyone"
	FromSignedIn = "signed in"
	FromCaller   = "caller"
)

// Source says where a grant that is no policy row comes from. The root package documents its fields.
type Source struct{ Name, Table, Row string }

// Describe spells a source for people.
func Describe(s Source) string {
	switch {
	case s.Table == "":
		return s.Name
	case s.Name == s.Table:
		return "table " + s.Table + ": " + s.Row
	default:
		return s.Name + ", table " + s.Table + ": " + s.Row
	}
}

// Extra is a grant that is no policy row.
type Extra struct {
	index.Grant
	Source
	// Span is nil unless a GrantQuery asked for it and the grant has a window.
	Span *schema.Span
}

// rolesKey holds, in a context, the roles that one subject brings.
type rolesKey struct{ subject string }

// WithRoles returns a context under which the subject holds further roles in "*".
func WithRoles(ctx context.Context, subject string, roles []string) context.Context {
	ctx = hostctx.Detach(ctx)
	earlier, _ := ctx.Value(rolesKey{subject}).([]string)
	all := slices.Concat(earlier, roles)
	slices.Sort(all)
	if all = slices.Compact(all); len(all) == len(earlier) {
		return ctx
	}
	return context.WithValue(ctx, rolesKey{subject}, all)
}

// WithoutRoles returns a context under which no subject brings the roles that ctx gave it.
func WithoutRoles(ctx context.Context) context.Context { return withoutRoles{hostctx.Detach(ctx)} }

type withoutRoles struct{ context.Context }

func (w withoutRoles) Value(key any) any {
	if _, ok := key.(rolesKey); ok {
		return nil
	}
	return w.Context.Value(key)
}

// Everyone returns the roles of every subject, and of every one but Anonymous. Either may be "".
func (c *Checker) Everyone() (everyone, signedIn string) { return c.config.Everyone, c.config.SignedIn }

// Brought returns the grants that a subject holds for who it is, and by WithRoles.
func (c *Checker) Brought(ctx context.Context, subject string) ([]Extra, error) {
	brought := c.common(subject)
	roles, _ := hostctx.Detach(ctx).Value(rolesKey{subject}).([]string)
	for _, role := range roles {
		if err := checkName("role", role); err != nil {
			return nil, err
		}
		if err := c.Model().Takes(true); err != nil {
			return nil, fault.In("a role that a caller brings", err)
		}
		brought = append(brought, broughtGrant(subject, role, FromCaller))
	}
	return brought, nil
}

// common returns the grants that a subject holds for who it is. To ask about the role of everyone is to ask about anyone at all.
func (c *Checker) common(subject string) (brought []Extra) {
	everyone, signedIn := c.Everyone()
	if everyone != "" {
		brought = append(brought, broughtGrant(subject, everyone, FromEveryone))
	}
	if signedIn != "" && subject != Anonymous && subject != everyone {
		brought = append(brought, broughtGrant(subject, signedIn, FromSignedIn))
	}
	return brought
}

func broughtGrant(subject, role, from string) Extra {
	return Extra{Grant: index.Grant{Subject: subject, Role: role, Domain: chain.Everything}, Source: Source{Name: from}}
}

// GrantsIn takes the sources off some grants.
func GrantsIn(extras []Extra) []index.Grant {
	grants := make([]index.Grant, len(extras))
	for i, extra := range extras {
		grants[i] = extra.Grant
	}
	return grants
}
