package check

import (
	"context"
	"slices"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
)

const (
	maxSearchText = 1024 // bytes, as for an ID
	labelsAtOnce  = 2000 // keeps the longest IDs within MySQL's packet
)

// Named is a thing, and its label if it has one.
type Named struct{ Ref, Label string }

// Search returns up to limit things on which the subject may do the operation: the
// one whose ID is the text, and then in key order those whose label or text ID
// holds it. With the subject "" it leaves out step 4, and works under any model.
// If some refs are given, it looks only inside those.
func (c *Checker) Search(ctx context.Context, op *Operation, subject, text string, limit int, inside ...string) ([]Named, error) {
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	if err := checkLimit(limit); err != nil {
		return nil, err
	}
	if len(text) > maxSearchText || !utf8.ValidString(text) || !chain.Encodable(text) {
		return nil, fault.Invalid("the text to search for must be UTF-8 without NUL characters, of at most %d bytes", maxSearchText)
	}
	filter, err := c.admitted(op)
	if err == nil && subject != "" {
		filter, err = c.filter(ctx, Case{Subject: subject, Operation: op})
	}
	if err != nil {
		return nil, err
	}
	switch {
	case len(inside) == 0:
	case subject == "":
		filter.Reach = reachInside(filter.Levels, inside)
	default:
		filter.Also = append(filter.Also, reachInside(filter.Levels, inside))
	}

	var things []listed
	if op.Kind.Key.Storable(text) {
		if things, err = c.read(ctx, op.Kind, filter.One(text)); err != nil {
			return nil, err
		}
	}
	matching, err := c.page(ctx, op.Kind, limit, func(limit int) listing.Text { return filter.Matching(text, limit) })
	if err != nil {
		return nil, err
	}
	things = append(things, slices.DeleteFunc(matching, func(thing listed) bool { return thing.id == text })...)
	found := make([]Named, min(len(things), limit))
	for i := range found {
		found[i] = Named{op.Kind.Ref(things[i].id), things[i].label}
	}
	return found, nil
}

// Labels returns the label of each ref that has one. It authorizes nothing.
func (c *Checker) Labels(ctx context.Context, refs []string) (map[string]string, error) {
	if err := c.usable(); err != nil {
		return nil, err
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	labels := map[string]string{}
	for kind, ids := range c.byKind(refs) {
		if kind.LabelColumn == "" {
			continue
		}
		ids = slices.DeleteFunc(ids, func(id string) bool { return !kind.Key.Storable(id) })
		slices.Sort(ids)
		filter := &listing.Filter{Dialect: c.catalog.Dialect, Levels: kind.Levels(), Reach: listing.Everywhere()}
		for ids := range slices.Chunk(slices.Compact(ids), labelsAtOnce) {
			things, err := c.read(ctx, kind, filter.Labels(ids))
			if err != nil {
				return nil, err
			}
			for _, thing := range things {
				if thing.label != "" {
					labels[kind.Ref(thing.id)] = thing.label
				}
			}
		}
	}
	return labels, nil
}
