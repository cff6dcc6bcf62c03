package editor

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// keeper says whether the caller may see a row.
type keeper func(adapter.Row) bool

// scan calls pass with the test for visible rows. It may call it twice, and the last call counts.
//
// The domains within the caller's are listed by SQL, which costs in proportion to them and not to the whole
// policy. A kind without a table cannot be listed: the first pass gathers its domains, to resolve them in one batch.
func (v *view) scan(ctx context.Context, pass func(keeper) error) error {
	if v.watch.everywhere() {
		return pass(func(adapter.Row) bool { return true })
	}
	visible, unlisted, err := v.watchedDomains(ctx)
	if err != nil {
		return err
	}
	return v.sift(ctx, visible, unlisted, func(domain string) bool { return v.watch.covers(v.rowChain(domain)) }, pass)
}

// scanWithin is scan, for the rows in a resolved place that the caller may watch, and in all within it.
func (v *view) scanWithin(ctx context.Context, place string, pass func(keeper) error) error {
	if place == everywhere {
		return v.scan(ctx, pass)
	}
	admits := func(domain string) bool { return v.within(domain, place) && v.watch.covers(v.rowChain(domain)) }
	visible, unlisted := map[string]bool{place: !v.isThing(place)}, map[string]bool{}
	if v.model.IsPattern(place) {
		unlisted[everywhere] = true
	}
	for _, kind := range v.checker.Kinds() {
		if unlisted[everywhere] || v.flat() || !kind.Domain || !liesIn(kind, kindsOf([]string{place})) {
			continue
		}
		inside, err := v.checker.Inside(ctx, kind, []string{place}, v.editor.maxRead())
		if errors.Is(err, fault.ErrUnsupported) {
			unlisted[kind.Name], err = true, nil
		}
		if err == nil && v.watch.holds != nil {
			err = v.resolve(ctx, inside)
		}
		if err != nil {
			return err
		}
		for _, domain := range inside {
			visible[domain] = v.watch.holds == nil || admits(domain)
		}
	}
	return v.sift(ctx, visible, unlisted, admits, pass)
}

// sift keeps the rows in some listed domains. In the kinds that could not be listed, it keeps those in the resolved domains that it admits.
func (v *view) sift(ctx context.Context, visible, unlisted map[string]bool, admits func(domain string) bool, pass func(keeper) error) error {
	doubtful, noneListed := map[string]bool{}, unlisted[everywhere]
	keep := func(row adapter.Row) bool {
		domain := v.domainField(row)
		if !visible[domain] {
			if noneListed || len(unlisted) > 0 && unlisted[kindOf(domain)] {
				doubtful[domain] = true
			}
			return false
		}
		return v.readable(row)
	}
	if err := pass(keep); err != nil || len(doubtful) == 0 {
		return err
	}
	if err := v.resolve(ctx, slices.Collect(maps.Keys(doubtful))); err != nil {
		return err
	}
	for domain := range doubtful {
		visible[domain] = admits(domain)
	}
	return pass(keep)
}

// watchedDomains lists the domains that the caller may watch, and names the kinds that it could not list, or "*" for all.
func (v *view) watchedDomains(ctx context.Context) (visible, unlisted map[string]bool, err error) {
	roots := v.roots(v.watch)
	visible, unlisted = setOf(kept(roots, func(root string) bool { return !v.isThing(root) })), map[string]bool{}
	if visible[everywhere] || slices.ContainsFunc(roots, v.model.IsPattern) {
		unlisted[everywhere] = true
	}
	if unlisted[everywhere] || v.flat() {
		return visible, unlisted, nil
	}
	rootKinds := kindsOf(roots)
	for _, kind := range v.checker.Kinds() {
		if !kind.Domain || !liesIn(kind, rootKinds) {
			continue
		}
		err := v.listWatched(ctx, kind.Name, visible)
		if errors.Is(err, fault.ErrUnsupported) {
			unlisted[kind.Name] = true
		} else if err != nil {
			return nil, nil, err
		}
	}
	return visible, unlisted, nil
}

func (v *view) listWatched(ctx context.Context, kind string, into map[string]bool) error {
	const batch = 5000
	op, err := v.checker.Bare(kind, policyObject, watchAction)
	if err != nil {
		return err
	}
	for after := ""; ; {
		ids, err := v.checker.List(ctx, op, v.caller, after, batch)
		if err != nil {
			return err
		}
		for _, id := range ids {
			into[kind+":"+id] = true
		}
		if len(ids) < batch {
			return nil
		}
		after = ids[len(ids)-1]
	}
}

// visibleRows returns the rows that the caller may see, in no order.
func (v *view) visibleRows(ctx context.Context) ([]adapter.StoredRow, error) {
	var rows []adapter.StoredRow
	err := v.scan(ctx, func(keep keeper) error {
		rows = rows[:0]
		for stored := range v.index.Rows() {
			if keep(stored.Row) {
				rows = append(rows, stored)
			}
		}
		return nil
	})
	return rows, err
}

// eachVisible visits the rows that the caller may see, in no order and perhaps twice.
func (v *view) eachVisible(ctx context.Context, visit func(adapter.Row)) error {
	return v.scan(ctx, func(keep keeper) error {
		for stored := range v.index.Rows() {
			if keep(stored.Row) {
				visit(stored.Row)
			}
		}
		return nil
	})
}

// watched returns the places of a chain that the caller may watch.
func (v *view) watched(ctx context.Context, chain []string) ([]string, error) {
	if v.watch.holds == nil {
		n := 0
		for n < len(chain) && v.watch.covers(chain[n:]) {
			n++
		}
		return chain[:n], nil
	}
	// The folder above a stray has a chain of its own.
	err := v.resolve(ctx, chain)
	return kept(chain, func(place string) bool { return v.watch.covers(v.chains[place]) }), err
}
