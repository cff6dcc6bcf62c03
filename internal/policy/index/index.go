// Package index holds the policy rows in memory, arranged so that a check
// touches only the rows that can match.
//
// An Index never changes. Apply returns another that shares all but the changed
// paths, so a decision sees one revision whole without a lock, and a preview or
// an uncommitted transaction gets a private policy at the cost of its change.
package index

import (
	"cmp"
	"errors"
	"hash/maphash"
	"iter"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
)

// MaxDepth is how many grants Casbin's role manager follows from a subject.
const MaxDepth = 10

// Free marks a field of the request that pins no column of a permission.
const Free = -1

// Layout is what the model tells the index.
type Layout struct {
	// GrantTypes names the role definitions: "g", "g2" and so on.
	GrantTypes []string
	// The columns of a permission by which a lookup narrows, or Free.
	Subject, Domain, Object, Action int
	// Check tells a bad row from a usable one.
	Check func(adapter.Row) error
	// Bridge picks the grants of the first type that Bridges yields. It may be nil.
	Bridge func(subject, role string) bool
	// IgnoredPattern says which value of a usable row looks like a pattern but matches only itself, or returns "". It may be nil.
	IgnoredPattern func(adapter.Row) string
	// Read gives a permission's meaning, or false if it neither allows nor denies.
	Read func(values [6]string) (Permission, bool)
	// Domainless says that grants of the first type have no domain.
	Domainless bool
}

// Index is the set of rows of one revision, as in force at one time: see At.
type Index struct {
	layout *Layout
	seed   maphash.Seed
	sets   []node
	extra  *extras
	now    int64 // in Unix seconds
	span   *Span // if not nil, it is told of each end that is read
}

// The sets of an Index. Two more follow for each type of grant: by subject, then by role.
const (
	badRows         = iota
	unusedRows      // p2 and the like, which only another matcher would read
	bridgeGrants    // a second copy of some grants
	ignoredPatterns // a second copy of some rows
	endingGrants    // a second copy of the grants with an end, in its order, each followed by the number of its type
	permissionsBySubject
	permissionsByAction
	firstGrants
)

// BadRow is a row that does not fit the model, and why. It grants nothing.
type BadRow struct {
	Stored adapter.StoredRow
	Err    error
}

// New returns an index without rows.
func New(layout Layout) *Index {
	return &Index{layout: &layout, now: never, seed: maphash.MakeSeed(), sets: make([]node, firstGrants+2*max(1, len(layout.GrantTypes)))}
}

// Apply returns the index after the removals and then the additions.
func (x *Index) Apply(removed, added []adapter.StoredRow) *Index {
	batch := x.Batch()
	batch.Record(removed, added)
	return batch.Index()
}

// Len counts the rows, bad ones too.
func (x *Index) Len() int {
	count := x.sets[badRows].size + x.sets[unusedRows].size + x.sets[permissionsBySubject].size
	for set := firstGrants; set < len(x.sets); set += 2 {
		count += x.sets[set].size
	}
	return count
}

// Has reports whether the row is stored, with just the end that it has. It may have ended.
func (x *Index) Has(row adapter.Row) bool {
	var own strings.Builder
	at := x.locate(&row, &own)
	return !x.sets[at.set].view().narrow(at.hash, hashBits).each(func(key string, _ int64) bool { return key != own.String() })
}

// Rows yields every row as it is stored, bad and ended ones too, in no order.
func (x *Index) Rows() iter.Seq[adapter.StoredRow] {
	return func(yield func(adapter.StoredRow) bool) {
		plain := func(set int, rowType string) bool {
			return x.sets[set].view().each(func(key string, id int64) bool {
				return yield(adapter.StoredRow{ID: id, Row: rowOf(rowType, key)})
			})
		}
		if !x.quoted(badRows, yield) || !x.quoted(unusedRows, yield) || !plain(permissionsBySubject, "p") {
			return
		}
		for i, grantType := range x.layout.GrantTypes {
			if !plain(firstGrants+2*i, grantType) {
				return
			}
		}
	}
}

func (x *Index) quoted(set int, yield func(adapter.StoredRow) bool) bool {
	return x.sets[set].view().each(func(key string, id int64) bool {
		return yield(adapter.StoredRow{ID: id, Row: unquote(key)})
	})
}

// HasBad reports whether any row is bad.
func (x *Index) HasBad() bool { return x.sets[badRows].size > 0 }

// SameBad reports whether y came from x by changes that touched no bad row.
func (x *Index) SameBad(y *Index) bool { return x.same(y, badRows) }

// SameIgnoredPatterns is SameBad, for the rows that Layout.IgnoredPattern picks.
func (x *Index) SameIgnoredPatterns(y *Index) bool { return x.same(y, ignoredPatterns) }

func (x *Index) same(y *Index, set int) bool {
	a, b := &x.sets[set], &y.sets[set]
	return a.children == b.children && a.text == b.text
}

// Bad returns the bad rows in ID order.
func (x *Index) Bad() []BadRow { return x.withReasons(badRows, x.layout.Check) }

// IgnoredPatterns returns the rows that Layout.IgnoredPattern picks, in ID order. They count like any other.
func (x *Index) IgnoredPatterns() []BadRow {
	return x.withReasons(ignoredPatterns, func(row adapter.Row) error { return errors.New(x.layout.IgnoredPattern(row)) })
}

func (x *Index) withReasons(set int, why func(adapter.Row) error) []BadRow {
	var rows []BadRow
	x.quoted(set, func(stored adapter.StoredRow) bool {
		rows = append(rows, BadRow{stored, why(stored.Row)})
		return true
	})
	slices.SortFunc(rows, func(a, b BadRow) int { return cmp.Compare(a.Stored.ID, b.Stored.ID) })
	return rows
}
