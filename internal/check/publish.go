package check

import (
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
)

// The shapes of the root package's Grounds and GrantSource, which this package cannot import.
type (
	groundsFields = struct {
		Grants     []adapter.Row
		Permission adapter.Row
	}
	sourceFields = struct {
		Grant                 adapter.Row
		Name, Table, TableRow string
	}
)

// PublicVerdict converts to the root package's Verdict, given that package's Grounds and GrantSource.
type PublicVerdict[G ~groundsFields, S ~sourceFields] struct {
	Target     string
	Allowed    bool
	Step       int
	Detail     string
	Chain      []string
	Grants     []adapter.Row
	Permission adapter.Row
	Also       []G
	Sources    []S
}

// Publish gives a verdict its public form. The sources are in the order of their grants.
func Publish[G ~groundsFields, S ~sourceFields](v Verdict) PublicVerdict[G, S] {
	out := PublicVerdict[G, S]{Target: v.Target, Allowed: v.Allowed, Step: v.Step, Detail: v.Detail, Chain: v.Chain, Grants: v.Grants, Permission: v.Permission}
	grants := slices.Clip(v.Grants)
	for _, grounds := range v.Also {
		out.Also, grants = append(out.Also, G(grounds)), append(grants, grounds.Grants...)
	}
	for i, grant := range grants {
		if source, ok := v.Sources[grant]; ok && !slices.Contains(grants[:i], grant) {
			out.Sources = append(out.Sources, S{grant, source.Name, source.Table, source.Row})
		}
	}
	return out
}
