package check

import (
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// showEnds gives each grant of a verdict the end that it is stored with.
func (v *Verdict) showEnds(policy *index.Index) {
	show := func(grants []adapter.Row) {
		for i, grant := range grants {
			_, elsewhere := v.Sources[grant]
			if end, ends := policy.EndOf(grant); ends && !elsewhere {
				grants[i] = grant.Until(end)
			}
		}
	}
	show(v.Grants)
	for _, also := range v.Also {
		show(also.Grants)
	}
}

// lapse finishes the sentence of a refusal, if the request would be allowed had no grant ended.
func (c *Checker) lapse(policy *index.Index, request engine.Request) string {
	if !policy.HasEndings() {
		return ""
	}
	allowed, grounds, err := c.Model().Explain(policy.At(time.Time{}), request)
	if err != nil || !allowed {
		return ""
	}
	for _, grant := range grounds.Grants {
		if end, ends := policy.EndOf(grant); ends && !policy.Holds(grant) {
			return ", since a grant has ended: " + grant.Until(end).String()
		}
	}
	return ""
}
