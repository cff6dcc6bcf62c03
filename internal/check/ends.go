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

// EndedGrants returns the grants that have ended, with their ends, on the path that would allow a request had none ended.
func (c *Checker) EndedGrants(policy *index.Index, request engine.Request) (ended []adapter.Row) {
	if !policy.HasEndings() {
		return nil
	}
	allowed, grounds, err := c.Model().Explain(policy.At(time.Time{}), request)
	if err != nil || !allowed {
		return nil
	}
	for _, grant := range grounds.Grants {
		if end, ends := policy.EndOf(grant); ends && !policy.Holds(grant) {
			ended = append(ended, grant.Until(end))
		}
	}
	return ended
}
