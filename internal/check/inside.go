package check

import (
	"context"
	"strconv"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Inside returns the refs of the things of a kind that are, or lie in, one of some others.
// It authorizes nothing. If there are more than limit, its error matches schema.ErrTooMany.
func (c *Checker) Inside(ctx context.Context, kind *schema.Kind, outer []string, limit int) ([]string, error) {
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	filter, err := c.admitted(&Operation{Kind: kind, plan: c.planOf(c.bare, kind)})
	if err != nil {
		return nil, err
	}
	filter.Reach = reachInside(filter.Levels, outer)
	things, err := c.page(ctx, kind, limit+1, func(limit int) listing.Text { return filter.Page("", limit) })
	if err != nil {
		return nil, err
	}
	if len(things) > limit {
		return nil, fault.Unsupported("%w: more than %d things of kind %q lie there", schema.ErrTooMany, limit, kind.Name)
	}
	refs := make([]string, len(things))
	for i, thing := range things {
		refs[i] = kind.Ref(thing.id)
	}
	return refs, nil
}

func reachInside(levels []*schema.Kind, outer []string) *listing.Reach {
	var loose []listing.Loose
	lists := make([][]string, len(levels)+1) // the last numbers the loose domains
	for ref := range setOf(outer) {
		level, id, ok := locate(levels, ref)
		if ok && levels[level].Nest != nil {
			loose = append(loose, listing.Loose{Level: level, ID: id})
			level, id = len(levels), strconv.Itoa(len(loose)-1)
		}
		if ok {
			lists[level] = append(lists[level], id)
		}
	}
	var terms []index.Term
	for level, ids := range lists {
		if len(ids) > 0 {
			terms = append(terms, append(make(index.Term, level), ids))
		}
	}
	return listing.NewReach(levels, terms, listing.LooseDomains{All: loose})
}
