package editor

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
)

// This file finds the rows and table grants that bear on a place, for its people and its access review.

// placed is a row or a table grant in a place, within it, or else above it.
type placed struct {
	sourced
	above bool
}

func (s sourced) stored() bool { return s.source == check.Source{} }

// heldIn returns what counts in a chain and lies in some of its places. With within, it adds what the caller may see further in.
func (v *view) heldIn(ctx context.Context, x *extras, places, chain []string, within bool) ([]placed, error) {
	var rows []placed
	domains := v.split(places).List
	collect := func(inside keeper) error {
		rows = rows[:0]
		for stored := range v.index.Rows() {
			row, grant := stored.Row, stored.Row.Type == grantType
			domain := v.domainField(row)
			extent := domain
			if !v.standard() {
				extent = v.extent(grant, domain)
			}
			if slices.Contains(domains, extent) && v.readable(row) && v.counts(grant, domain, chain) {
				rows = append(rows, placed{sourced{row: row}, domain != chain[0]})
			} else if domain != chain[0] && inside(row) && v.readable(row) {
				rows = append(rows, placed{sourced: sourced{row: row}})
			}
		}
		return nil
	}
	var err error
	in := at(places...)
	if within {
		in, err = throughout(chain[0]), v.scanWithin(ctx, chain[0], collect)
	} else {
		err = collect(func(adapter.Row) bool { return false })
	}
	for _, table := range x.tables {
		if err == nil {
			_, err = x.read(ctx, table, check.GrantQuery{}, in)
		}
	}
	if err == nil && within {
		err = v.resolve(ctx, mapped(x.found, func(extra check.Extra) string { return extra.Domain }))
	}
	if err != nil {
		return nil, err
	}
	return append(rows, v.placeExtras(x.found, places, chain)...), nil
}

func (v *view) placeExtras(extras []check.Extra, places, chain []string) (found []placed) {
	for _, extra := range extras {
		switch domain := extra.Domain; {
		case slices.Contains(places, domain):
			if v.counts(true, domain, chain) {
				found = append(found, placed{v.sourcedOf(extra), domain != chain[0]})
			}
		case v.within(domain, chain[0]) && v.watch.covers(v.chains[domain]):
			found = append(found, placed{sourced: v.sourcedOf(extra)})
		}
	}
	return found
}

// definesRole picks out what belongs to the roles view: a role's permissions, and the roles that it includes everywhere.
func (v *view) definesRole(row adapter.Row) bool {
	subject := v.subjectField(row)
	if v.person(subject) {
		return false
	}
	return row.Type == permissionType || v.domainField(row) == everywhere && !empty(v.index.PermissionsOf(subject))
}

// withoutIdle drops the grants above a place that do nothing in it: those that have ended, and those of a role that holds nothing there.
func (v *view) withoutIdle(ctx context.Context, rows []placed, chain []string) ([]placed, error) {
	grantAbove := func(p placed) bool { return p.above && p.row.Type == grantType }
	acts := map[string]bool{}
	for _, p := range rows {
		if grantAbove(p) {
			acts[roleField(p.row)] = false
		}
	}
	x := v.extras()
	if err := x.forward(ctx, sorted(acts), at(chain...), nil, v.index); err != nil {
		return nil, err
	}
	holdings := v.holdingsOf(x.over(v.index), nil)
	for role := range acts {
		applying, super := holdings.applying(role, chain)
		acts[role] = len(applying) > 0 || super || len(x.tooMany) > 0
	}
	return slices.DeleteFunc(rows, func(p placed) bool {
		return grantAbove(p) && (!acts[roleField(p.row)] || v.index.Ended(p.row))
	}), nil
}
