package live

import "github.com/sekisho-go/sekisho/internal/index"

// Assume takes x for the rows of the revision held. It is for a store that nothing else uses.
func (p *Policy) Assume(x *index.Index) error {
	if err := p.model.Usable(x); err != nil {
		return err
	}
	p.held.Store(&Snapshot{p.Held().Revision, x})
	return nil
}
