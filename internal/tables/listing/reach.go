package listing

import (
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Reach is where a subject is allowed, ready for SQL. Only its tally changes once it is made.
type Reach struct {
	terms []term
	mixed []mixedTerm
	// everywhere has no terms, and neither has nowhere.
	everywhere bool
	lists, ids int
	zero       bool // as in keys
	tally      atomic.Pointer[tally]
}

// term has keys for each level that it constrains, and ends with the last of those.
type term []*keys

// Everywhere returns the reach that leaves out nothing.
func Everywhere() *Reach { return &Reach{everywhere: true} }

// LooseDomains are those that terms name by their numbers. Grants has the table grants among them, in some fixed order.
type LooseDomains struct {
	All    []Loose
	Grants []*schema.TableGrant
}

// NewReach takes terms whose IDs are storable, with a list for each of the levels, and then any of loose domains.
func NewReach(levels []*schema.Kind, terms []index.Term, loose LooseDomains) *Reach {
	r := &Reach{}
	for _, lists := range terms {
		var t term
		var demands [][]choice
		for level, ids := range lists {
			switch {
			case len(ids) == 0:
			case level < len(levels):
				t = append(append(t, make(term, level-len(t))...), r.keys(levels[level], ids))
				r.zero = r.zero || t[level].zero
			default:
				demands = append(demands, r.choicesOf(levels, loose.numbered(ids), loose.Grants))
			}
		}
		switch {
		case demands != nil:
			r.mixed = append(r.mixed, mixedTerm{t, demands})
		case t == nil:
			return Everywhere()
		default:
			r.terms = append(r.terms, t)
		}
	}
	slices.SortFunc(r.terms, func(a, b term) int {
		return slices.CompareFunc(a, b, func(a, b *keys) int { return slices.Compare(a.list(), b.list()) })
	})
	return r
}

func (l LooseDomains) numbered(numbers []string) []Loose {
	members := make([]Loose, len(numbers))
	for i, number := range numbers {
		n, _ := strconv.Atoi(number)
		members[i] = l.All[n]
	}
	return members
}

func (r *Reach) keys(kind *schema.Kind, ids []string) *keys {
	r.lists, r.ids = r.lists+1, r.ids+len(ids)
	return newKeys(kind, ids)
}

// maxSubqueried bounds the terms that need subqueries of their own.
const maxSubqueried = 256

// Tangled reports whether the reach is more than one statement should hold, for levels that nest or that do not.
func (r *Reach) Tangled(nested bool) bool {
	return len(r.mixed) > maxSubqueried || nested && len(r.mixed)+len(r.terms) > maxSubqueried
}

func (k *keys) list() []string {
	if k == nil {
		return nil
	}
	return k.ids
}

func (r *Reach) nowhere() bool { return !r.everywhere && len(r.terms)+len(r.mixed) == 0 }

// depth is the level up to which every allowed thing has ancestors.
func (r *Reach) depth() int {
	if len(r.terms) == 0 || len(r.mixed) > 0 {
		return 0
	}
	return len(slices.MinFunc(r.terms, func(a, b term) int { return len(a) - len(b) })) - 1
}

// namesTargets reports whether any term constrains the targets' own IDs.
func (r *Reach) namesTargets() bool {
	return slices.ContainsFunc(r.terms, func(t term) bool { return t[0] != nil })
}
