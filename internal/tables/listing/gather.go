package listing

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// No index serves "the owner, or in one of these folders", so a database reads rows in order until the page is full.
// For a subject who sees few, that is much of the table. A union finds those by an index for each way, but it
// must find them all. No statistic says how many there are, so this file counts them. Both forms give the same rows.
//
// For a subject who sees shared folders and their own documents, the union gains 6× on MariaDB and PostgreSQL.
// On MySQL it gains 1.1× on the first page, and 6× on a deep one (see costs for the method).

const (
	// mostGathered is where counting stops.
	mostGathered = 2000
	// leastWorthCounting is the smallest table whose rows take longer to read than to count.
	leastWorthCounting = 10_000
	tallyLifetime      = time.Minute
)

// tally is how many rows a reach allowed. From mostGathered on, it stands for any more.
type tally struct {
	rows  float64
	until time.Time
}

// gatherable reports whether rows are allowed in a few ways, of which each should have an index.
func (f *Filter) gatherable() bool {
	r := f.Reach
	forEveryone := func(c choice) bool { return c.grant != nil && c.grant.Subject.Column == "" }
	return len(r.mixed) > 0 && len(r.mixed)+len(r.terms) <= regularLists && r.hasAlternatives() && f.Levels[0].Key.Integer() &&
		!slices.ContainsFunc(r.mixed, func(t mixedTerm) bool {
			return len(t.term) > 0 || len(t.demands) > 1 || slices.ContainsFunc(t.demands[0], forEveryone)
		})
}

// count gives a filter the tally of its reach, if a union may be quicker.
func (f *Filter) count(ctx context.Context, from schema.Querier) {
	if !f.gatherable() || f.tables[0].rows < leastWorthCounting || f.tables[0].unindexed {
		return
	}
	if f.tally = f.Reach.tally.Load(); f.tally != nil && time.Now().Before(f.tally.until) {
		return
	}
	// A count that fails stands for many rows, and so is not tried for each page.
	f.tally = &tally{mostGathered, time.Now().Add(tallyLifetime)}
	defer f.Reach.tally.Store(f.tally)

	limit := " LIMIT " + strconv.Itoa(mostGathered)
	selects := f.writer("", 0, false).selects()
	for i, one := range selects {
		selects[i] = one.between("(", limit+")")
	}
	query := join(" UNION ALL ", selects).between("SELECT COUNT(*) FROM (", ") allowed")
	rows, err := from.QueryContext(ctx, f.Dialect.Bind(query.SQL), query.Args...)
	if err != nil {
		return
	}
	defer rows.Close()
	var counted float64
	if rows.Next() && rows.Scan(&counted) == nil && rows.Err() == nil {
		f.tally.rows = counted
	}
}

// gathers reports whether a union beats reading in order, for a statement that wants so many rows, or all if 0.
func (f *Filter) gathers(wanted int) bool {
	if f.tally == nil || f.tally.rows >= mostGathered {
		return false
	}
	cost := f.costs()
	return cost.sort*f.tally.rows < cost.scan*f.scanned(wanted, f.tally.rows/f.tables[0].rows)
}

// gathered is byLevels for the filter's own reach, as a union.
func (w *writer) gathered() Text {
	key, union := w.Levels[0].Key, join(" UNION ALL ", w.selects())
	if w.Dialect == dialect.Postgres { // whose index then gives them in order
		return union.between(key.In(w.target)+" = ANY(ARRAY(", "))")
	}
	all := w.freshAlias()
	return union.between(key.In(w.target)+" IN (SELECT "+key.In(all)+" FROM (", ") "+all+")")
}

// selects returns a query for each way in which the reach allows a row. Each selects the keys of all such rows.
func (w *writer) selects() (selects []Text) {
	defer func(target string, wanted int) { w.target, w.wanted, w.seeking = target, wanted, false }(w.target, w.wanted)
	w.target, w.wanted, w.seeking = w.freshAlias(), 0, true

	var tests []Text
	for _, t := range w.Reach.mixed {
		for _, way := range w.waysTo(t.demands[0], 0) {
			tests = append(tests, way(w.target))
		}
	}
	for _, t := range w.Reach.terms {
		tests = append(tests, w.mixed(mixedTerm{term: t}))
	}
	for _, test := range tests {
		selects = append(selects, and(w.alive(0), test).between("SELECT "+w.Levels[0].Key.In(w.target)+" FROM "+w.table(0)+" WHERE ", ""))
	}
	return selects
}
