package listing

import (
	"math"
	"slices"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// approach is how the database should find the rows whose ancestors pass a test.
// All give the same rows.
//
// MySQL and MariaDB plan a subquery as if there were no LIMIT, and so read every
// allowed row and sort them for a page of 50. That suits a subject who sees little.
// For one who sees much it is hundreds of times slower than reading rows in
// order until the page is full. PostgreSQL heeds the LIMIT, but has no join that both
// hashes the parents and keeps the rows in order. So for a page the choice is ours.
type approach int

const (
	// planned leaves it to the database.
	planned approach = iota
	// sought starts from the allowed parents, and finds their rows by an index. MySQL plans so by itself.
	sought
	// collected gathers the allowed parents once, and looks each row up among them.
	collected
	// probed reads each row's ancestors.
	probed
)

// costs is what one row costs a server, in microseconds on one machine. Only the proportions matter.
//
// A gain, here and beside this package's other tricks, is a page's time without the trick as a multiple of its time with it.
// Two builds of the filter took turns in one process, on the tables of the pages section of bench/. The figures are rough,
// and the benchmark does not renew them. A cost was taken away by setting it to zero, for a subject whose SQL that changes:
//
//	cost      the subject sees             MariaDB  MySQL   PostgreSQL
//	scan      300 comics, at offset 1,000  4×       4×      5×
//	collect   30 departments               60×      60×     13×
//	probe     one department               4×       3×      5×
//	topProbe  everything, at offset 1,000  1.09×    1.2×    3×
//	sort      30 departments               1,500×   1,300×  110×
type costs struct {
	scan     float64 // to read in order, and look up in memory
	collect  float64
	probe    float64
	topProbe float64 // to look up one more ancestor
	sort     float64 // to fetch through an index, and sort
}

func (f *Filter) costs() costs {
	if f.Dialect == dialect.Postgres { // whose indexes lead straight to the row, and which reads a small table whole for each lookup
		return costs{scan: 0.22, collect: 0.5, probe: 3, topProbe: 10, sort: 1}
	}
	return costs{scan: 0.22, collect: 1, probe: 3, topProbe: 0.5, sort: 3.3}
}

// needsStatistics reports whether the filter can be written in several ways.
func (f *Filter) needsStatistics() bool {
	switch {
	case f.Dialect == dialect.Postgres:
		return true
	case f.Dialect == dialect.SQLite:
		return false
	case f.gatherable():
		return true
	case f.Levels[0].InNest():
		return false
	}
	return f.Reach.ids > shortList || f.Reach.everywhere && len(f.Levels) > 2 ||
		slices.ContainsFunc(f.Within, func(thing Thing) bool { return !f.isNear(thing.Level) }) ||
		slices.ContainsFunc(f.Reach.terms, func(t term) bool { return !f.isNear(len(t) - 1) })
}

// share guesses what part of the table is allowed.
func (f *Filter) share() float64 {
	total := 0.0
	for _, t := range f.Reach.terms {
		part := 1.0
		for level, k := range t {
			if k != nil {
				part = min(part, f.shareIn(level, k.ids))
			}
		}
		total += part
	}
	if f.Reach.everywhere || total > 1 {
		total = 1
	}
	for _, thing := range f.Within {
		total = min(total, f.shareIn(thing.Level, []string{thing.ID}))
	}
	return total
}

// shareIn guesses what part of the table lies in some things of a level, whose IDs are sorted.
// It takes them all to be of one size, but for those that the statistics single out.
func (f *Filter) shareIn(level int, ids []string) float64 {
	things, count := f.tables[level].rows, float64(len(ids))
	if level == 0 || !f.Levels[level-1].Link.ByKey() {
		return count / things
	}
	common, rest := 0.0, 1.0
	for id, share := range f.tables[level-1].common {
		if _, found := slices.BinarySearchFunc(ids, id, schema.CompareIDs); found {
			common, count = common+share, count-1
		}
		things, rest = things-1, rest-share
	}
	return common + count*max(rest, 0)/max(things, 1)
}

// scanned is how many rows are read in order, to find those wanted among a share of the table.
func (f *Filter) scanned(wanted int, share float64) float64 {
	if wanted == 0 {
		return f.tables[0].rows
	}
	return min(f.tables[0].rows, float64(wanted)/share)
}

// cheapest returns the approach for a statement that wants so many rows, or all if 0.
// It also says whether reading in order beats an index, for a test on the row itself.
func (f *Filter) cheapest(wanted int) (best approach, scan bool) {
	postgres := f.Dialect == dialect.Postgres
	if len(f.tables) == 0 || slices.ContainsFunc(f.tables, func(t statistics) bool { return t.rows < 1 }) || postgres && wanted == 0 {
		return planned, postgres && wanted > 0
	}
	share, rows := f.share(), f.tables[0].rows
	scanned := f.scanned(wanted, share)
	cost := f.costs()
	sorting := cost.sort * share * rows
	if f.tables[0].unindexed && !f.Reach.namesTargets() {
		sorting = math.Inf(1)
	}
	scan = cost.scan*scanned < sorting
	if wanted == 0 || len(f.tables) == 1 || postgres && len(f.Reach.mixed) > 0 {
		return planned, scan
	}
	collecting, probing := cost.collect*share*f.tables[1].rows+cost.scan*scanned, cost.probe*scanned
	switch min(sorting, collecting, probing) {
	case probing:
		return probed, scan
	case collecting:
		return collected, scan
	default:
		return sought, scan
	}
}
