package listing

import (
	"slices"

	"github.com/sekisho-go/sekisho/internal/index"
	"github.com/sekisho-go/sekisho/internal/schema"
)

// Reach is where a subject is allowed, ready for SQL. It does not change once made.
type Reach struct {
	terms []term
	// everywhere has no terms, and neither has nowhere.
	everywhere bool
	lists, ids int
	zero       bool // as in keys
}

// term has keys for each level that it constrains, and ends with the last of those.
type term []*keys

// Everywhere returns the reach that leaves out nothing.
func Everywhere() *Reach { return &Reach{everywhere: true} }

// NewReach takes terms whose IDs are storable, with a list for each of the levels.
func NewReach(levels []*schema.Kind, terms []index.Term) *Reach {
	r := &Reach{}
	for _, lists := range terms {
		var t term
		for level, ids := range lists {
			if len(ids) > 0 {
				t = append(append(t, make(term, level-len(t))...), newKeys(levels[level], ids))
				r.lists, r.ids = r.lists+1, r.ids+len(ids)
				r.zero = r.zero || t[level].zero
			}
		}
		if t == nil {
			return Everywhere()
		}
		r.terms = append(r.terms, t)
	}
	slices.SortFunc(r.terms, func(a, b term) int {
		return slices.CompareFunc(a, b, func(a, b *keys) int { return slices.Compare(a.list(), b.list()) })
	})
	return r
}

func (k *keys) list() []string {
	if k == nil {
		return nil
	}
	return k.ids
}

// depth is the level up to which every allowed thing has ancestors.
func (r *Reach) depth() int {
	if len(r.terms) == 0 {
		return 0
	}
	return len(slices.MinFunc(r.terms, func(a, b term) int { return len(a) - len(b) })) - 1
}

// namesTargets reports whether any term constrains the targets' own IDs.
func (r *Reach) namesTargets() bool {
	return slices.ContainsFunc(r.terms, func(t term) bool { return t[0] != nil })
}
