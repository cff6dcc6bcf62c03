package live

import "github.com/sekisho-go/sekisho/internal/policy/index"

// Assume takes x for the rows of the revision held. It is for a store that nothing else uses.
func (p *Policy) Assume(x *index.Index) { p.held.Store(&Snapshot{p.Held().Revision, x}) }
