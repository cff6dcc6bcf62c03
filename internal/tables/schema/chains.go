package schema

import (
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/chain"
)

// Chain returns the domains among some things and their kinds, innermost first, and then "*".
func Chain(kinds []*Kind, ids []string) []string { return new(Chains).Next(kinds, ids) }

// Chains makes the thousands of chains of a long list, without allocating for each. Its zero value is ready.
type Chains struct {
	refs    strings.Builder
	domains []string
}

// Next is Chain. The slice is valid until the next call, and its strings for good.
func (c *Chains) Next(kinds []*Kind, ids []string) []string {
	size := 0
	for i, id := range ids {
		size += len(kinds[i].Name) + len(":") + len(id)
	}
	if held := c.refs.Cap(); c.refs.Len()+size > held {
		c.refs.Reset()
		c.refs.Grow(max(size, 2*held))
	}
	c.domains = slices.Grow(c.domains[:0], len(ids)+1)
	for i, id := range ids {
		if start := c.refs.Len(); kinds[i].Domain {
			if name := kinds[i].Name; name != "" {
				c.refs.WriteString(name)
				c.refs.WriteByte(':')
			}
			c.refs.WriteString(id)
			c.domains = append(c.domains, c.refs.String()[start:])
		}
	}
	return append(c.domains, chain.Everything)
}
