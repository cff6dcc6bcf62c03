package editor

import (
	"context"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// This file keeps someone whose own right ends from handing it on for longer.
//
// The caller's rights change only when a grant on one of their paths ends. So a row that they may add now is
// judged again at each such moment before its own end. Only the right that is handed on must last, and not the right to edit.

// deed is a row that a change makes count, or stops from counting, until some time.
type deed struct {
	row    adapter.Row
	adding bool
	until  time.Time
}

// deeds returns what a change does beyond now. A new end is a longer grant, or the removal of a part of one.
func (v *view) deeds(effect adapter.Entry, after *index.Index) (deeds []deed) {
	seen := map[adapter.Row]bool{}
	for _, row := range rowsOf(slices.Concat(effect.Added, effect.Removed)) {
		if seen[row.WithoutEnd()] || !v.wellFormed(row) {
			continue
		}
		seen[row.WithoutEnd()] = true
		if was, is := lasts(v.index, row), lasts(after, row); is.After(was) {
			deeds = append(deeds, deed{row, true, is})
		} else if was.After(is) && v.mayLeadToDeny(row) {
			deeds = append(deeds, deed{row, false, was})
		}
	}
	return deeds
}

// mayLeadToDeny reports whether somebody could gain by a row's removal.
func (v *view) mayLeadToDeny(row adapter.Row) bool {
	switch {
	case v.ordinary() && !v.model.Denies():
		return false
	case !v.readable(row):
		return true
	case row.Type != grantType:
		return v.denies(row)
	}
	names, _ := reachable(v.index, roleField(row))
	return slices.ContainsFunc(names, func(name string) bool {
		denies := slices.ContainsFunc(slices.Collect(v.index.PermissionsOf(name)), func(p index.Permission) bool { return p.Deny })
		return denies || v.isSuper(name) || v.inTables(name)
	})
}

// keepWithinOwnTime refuses a change, which the caller may make now, if it gives something for longer than they hold it.
func (v *view) keepWithinOwnTime(ctx context.Context, p *proposal, effect adapter.Entry, after *index.Index) error {
	f, err := v.foresight(ctx, rowsOf(slices.Concat(effect.Added, effect.Removed)))
	if f == nil {
		return err
	}
	if effect.Reordered && !v.ordinary() {
		return refuse("under this model the order of the rows may give something for longer than your own right lasts")
	}
	for _, d := range v.deeds(effect, after) {
		limit, err := f.limit(ctx, d)
		switch {
		case err != nil:
			return err
		case limit == nil:
		case !d.adding:
			return refuse("%s: %s", theRow(d.row), liftsForLonger())
		default:
			return refuse("%s: %s", p.placeOf(d.row), limit.Phrase())
		}
	}
	return nil
}

func liftsForLonger() *phrase.Phrase {
	return phrase.New("this may lift a ban for longer than your own right lasts")
}

// moment is a time to come, and the table grants that the caller is taken to have then.
type moment struct {
	at     time.Time // zero for now
	window schema.Window
}

// foresight judges rows by the rights that the caller will have. A nil one objects to nothing.
type foresight struct {
	v        *view
	domains  []string
	ends     []time.Time // of the grants on the caller's paths, earliest first
	granters map[moment]*granter
	limits   map[deed]*moment // by deeds without their subjects, which make no difference
}

// foresight answers for some rows. It is nil if nothing of the caller's ends.
func (v *view) foresight(ctx context.Context, rows []adapter.Row) (*foresight, error) {
	if !v.index.HasEndings() && !v.hasWindows() {
		return nil, nil
	}
	if v.edit.everywhere() {
		if stays, err := v.anyAdministersForGood(ctx, []string{v.caller}); err != nil || stays {
			return nil, err
		}
	}
	domains := union(mapped(kept(rows, v.readable), v.domainField), nil)
	if err := v.resolve(ctx, domains); err != nil {
		return nil, err
	}
	f := &foresight{v: v, granters: map[moment]*granter{}, limits: map[deed]*moment{}}
	f.domains = kept(domains, func(domain string) bool { return v.rowChain(domain) != nil })
	if v.edit.everywhere() { // so that their table grants there are read
		f.domains = append(f.domains, everywhere)
	}
	g, err := v.restricted().granter(ctx, f.domains...)
	if err != nil {
		return nil, err
	}
	f.ends = v.endsOnPaths(g.own)
	return f, nil
}

func (v *view) hasWindows() bool {
	return slices.ContainsFunc(v.checker.DeclaredGrants(), func(table *schema.TableGrant) bool { return table.From != "" || table.Until != "" })
}

// restricted returns the view for a caller who may edit where they do, but hands on only what they hold.
func (v *view) restricted() *view {
	next := *v
	if v.edit.everywhere() {
		next.edit = scope{roots: map[string]bool{everywhere: true}}
	}
	return &next
}

// endsOnPaths returns when the grants end that the caller reaches, and those that the editor cannot follow, such as g2 rows.
func (v *view) endsOnPaths(own *index.Index) (ends []time.Time) {
	names, _ := reachable(own, v.caller)
	for _, name := range names {
		for grant := range v.index.GrantsOf(name) {
			ends = append(ends, lasts(v.index, v.model.GrantRow(grant)))
		}
	}
	if !v.standard() {
		for stored := range v.index.Endings() {
			if !v.readable(stored.Row) && !v.index.Ended(stored.Row) {
				ends = append(ends, endOf(stored.Row))
			}
		}
	}
	slices.SortFunc(ends, time.Time.Compare)
	return slices.CompactFunc(ends, time.Time.Equal)
}

// limit returns the first moment of a deed at which the caller could no longer do it, or nil.
func (f *foresight) limit(ctx context.Context, d deed) (*moment, error) {
	if f == nil {
		return nil, nil
	}
	key := d
	if f.v.readable(d.row) {
		key.row.Values[f.v.subjectColumn(d.row)] = ""
	}
	if limit, known := f.limits[key]; known {
		return limit, nil
	}
	// What passes for good passes for any time, and needs no reading of tables for each end.
	limit, err := f.firstRefusal(ctx, d, never())
	if limit != nil && d.until.Before(never()) {
		limit, err = f.firstRefusal(ctx, d, d.until)
	}
	if err == nil {
		f.limits[key] = limit
	}
	return limit, err
}

func (f *foresight) firstRefusal(ctx context.Context, d deed, until time.Time) (*moment, error) {
	for _, m := range f.moments(until) {
		if may, err := f.permits(ctx, d, m); err != nil {
			return nil, err
		} else if !may {
			return &m, nil
		}
	}
	return nil, nil
}

// moments returns those before a time at which the caller may have less than now.
func (f *foresight) moments(until time.Time) (moments []moment) {
	var last time.Time
	for _, end := range f.ends {
		if end.Before(until) {
			last, moments = end, append(moments, moment{at: end})
		}
	}
	if !f.v.hasWindows() {
		return moments
	}
	moments = append(moments, moment{last, openThrough(until)})
	if f.v.model.Denies() { // a ban may begin meanwhile
		moments = append(moments, moment{window: schema.Window{BegunBy: openThrough(until).OpenAt}})
	}
	return moments
}

// openThrough picks the table grants that hold from now up to a time.
func openThrough(end time.Time) schema.Window {
	return schema.Window{OpenAt: end.Add(-time.Nanosecond)}
}

func (f *foresight) permits(ctx context.Context, d deed, m moment) (bool, error) {
	g, err := f.granterAt(ctx, m)
	switch {
	case err != nil || g.edit.everywhere():
		return err == nil, err
	case !g.readable(d.row) || g.rowChain(g.domainField(d.row)) == nil:
		return false, nil
	case d.adding:
		return g.mayAdd(ctx, d.row)
	}
	against, err := g.objection(ctx, d.row, false)
	return against == "", err
}

func (f *foresight) granterAt(ctx context.Context, m moment) (*granter, error) {
	if g := f.granters[m]; g != nil {
		return g, nil
	}
	then := f.v.restricted()
	if then.window = m.window; !m.at.IsZero() {
		then.index = then.index.At(m.at)
	}
	if f.v.edit.everywhere() {
		if stays, err := then.anyAdministers(ctx, []string{then.caller}, nil); err != nil {
			return nil, err
		} else if stays {
			then.edit = f.v.edit
		}
	}
	g, err := then.granter(ctx, f.domains...)
	f.granters[m] = g
	return g, err
}

// Phrase says why a row cannot be given beyond the moment.
func (m *moment) Phrase() *phrase.Phrase {
	if m.window != (schema.Window{}) {
		return phrase.New("your own right to this is for a time that the application sets, and you cannot give it for longer")
	}
	return phrase.New("your own right to this ends at %s, and you cannot give it for longer", phrase.Time(m.at))
}

// timedExtras is for the table grants that a right rests on. In a view of a time to come, those are not all of today's.
func (v *view) timedExtras() *extras {
	x := v.extras()
	x.window = v.window
	return x
}
