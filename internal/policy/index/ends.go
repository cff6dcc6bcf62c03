package index

import (
	"encoding/binary"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
)

// A grant with an end is filed like any other, and its key is followed by the end.
// Whoever reads it compares that with the index's time. So an end is no event:
// nothing is rebuilt when it comes, and the time can go back as easily.

// never is the end of a grant that has none, and the time at which only those are left.
const never = math.MaxInt64

// endBytes is the length of an end in a key: the seconds, then a separator, with which no other key ends.
const endBytes = 8 + len(separator)

func writeEnd(key *strings.Builder, end int64) {
	var spelled [endBytes]byte
	binary.BigEndian.PutUint64(spelled[:], uint64(end))
	key.Write(spelled[:])
}

func cutEnd(key string) (lasting string, end int64) {
	if key[len(key)-1] != separator[0] {
		return key, never
	}
	at := len(key) - endBytes
	return key[:at], int64(binary.BigEndian.Uint64([]byte(key[at : at+8])))
}

// byEnd is a hash that sorts by the end. The seconds up to the year 9999 take 38 bits.
func byEnd(end int64, hash uint64) uint64 { return uint64(end)<<26 | mix(hash, hash>>32)>>38 }

// rowOf returns a usable row as it is stored.
func rowOf(rowType, key string) adapter.Row {
	key, end := cutEnd(key)
	row := adapter.Row{Type: rowType, Values: valuesOf(key)}
	if end != never {
		return row.Until(time.Unix(end, 0))
	}
	return row
}

// At returns the policy as in force at a time: with the grants that end after it. It costs one small copy.
// The time stays through Apply and With. An index that was never given one is Lasting.
func (x *Index) At(now time.Time) *Index { return x.at(now.Unix()) }

// Lasting returns the policy as in force once every grant that has an end has ended.
func (x *Index) Lasting() *Index { return x.at(never) }

func (x *Index) at(now int64) *Index {
	next := *x
	next.now = now
	return &next
}

// before reports whether the index's time is before an end.
func (x *Index) before(end int64) bool {
	if end == never {
		return true
	}
	if x.span != nil {
		x.span.narrow(x.now, end)
	}
	return x.now < end
}

// inForce yields each grant of a view that has not ended, once, and reports whether it came to the last.
func (x *Index) inForce(grants view, yield func(Grant) bool) bool {
	var last string // the copies of a grant are neighbours
	return grants.each(func(key string, _ int64) bool {
		key, end := cutEnd(key)
		if !x.before(end) || key == last {
			return true
		}
		last = key
		return yield(grantOf(key))
	})
}

// HasEndings reports whether any grant has an end, past or to come.
func (x *Index) HasEndings() bool { return x.sets[endingGrants].size > 0 }

// Endings yields the grants that have an end, as they are stored: the earliest first, and ended ones too.
func (x *Index) Endings() iter.Seq[adapter.StoredRow] {
	return func(yield func(adapter.StoredRow) bool) {
		x.sets[endingGrants].view().each(func(key string, id int64) bool {
			last := len(key) - 1
			return yield(adapter.StoredRow{ID: id, Row: rowOf(x.layout.GrantTypes[key[last]], key[:last])})
		})
	}
}

// Ended reports whether the row has an end, and the index's time has come to it.
func (x *Index) Ended(row adapter.Row) bool {
	end, ends := row.End()
	return ends && !x.before(end.Unix())
}

// Copies yields the stored rows that are the same as row but for their ends, ended ones too.
// There is at most one, unless another program wrote more, or one change added several.
func (x *Index) Copies(row adapter.Row) iter.Seq[adapter.StoredRow] {
	return func(yield func(adapter.StoredRow) bool) {
		row := row.WithoutEnd()
		var own strings.Builder
		at := x.locate(&row, &own)
		x.sets[at.set].view().narrow(at.hash, hashBits).each(func(key string, id int64) bool {
			if key == own.String() {
				return yield(adapter.StoredRow{ID: id, Row: row})
			}
			lasting, _ := cutEnd(key)
			return lasting != own.String() || yield(adapter.StoredRow{ID: id, Row: rowOf(row.Type, key)})
		})
	}
}

// EndOf returns the end, past or to come, of the copy of a grant that lasts longest. It is false if that has none, or if there is no copy.
func (x *Index) EndOf(row adapter.Row) (latest time.Time, ends bool) {
	if !x.HasEndings() {
		return time.Time{}, false
	}
	for stored := range x.Copies(row) {
		end, ok := stored.Row.End()
		if !ok {
			return time.Time{}, false
		}
		if end.After(latest) {
			latest, ends = end, true
		}
	}
	return latest, ends
}

// Holds reports whether the row is stored and in force, with whatever end.
func (x *Index) Holds(row adapter.Row) bool {
	for stored := range x.Copies(row) {
		if !x.Ended(stored.Row) {
			return true
		}
	}
	return false
}

// Overtaken returns the grants that an undo of a revision must leave alone, without their ends, in the revision's order.
// Since then each has got another end, or has been revoked after the revision changed its end.
// Adding the old row back would revive a revoked grant, or replace a newer one.
func (x *Index) Overtaken(added, removed []adapter.Row) []adapter.Row {
	type sides struct{ added, removed []adapter.Row }
	changes, order := map[adapter.Row]*sides{}, []adapter.Row{}
	for i, row := range slices.Concat(added, removed) {
		grant := row.WithoutEnd()
		if changes[grant] == nil {
			changes[grant], order = &sides{}, append(order, grant)
		}
		if c := changes[grant]; i < len(added) {
			c.added = append(c.added, row)
		} else {
			c.removed = append(c.removed, row)
		}
	}
	return slices.DeleteFunc(order, func(grant adapter.Row) bool {
		switch c := changes[grant]; {
		case slices.ContainsFunc(c.added, x.Has) || slices.ContainsFunc(c.removed, x.Has): // it is as on one side
			return true
		case len(c.added) > 0 && len(c.removed) > 0:
			return slices.Equal(c.added, c.removed) // it only changed its place
		default: // removing a grant without an end takes every copy
			return !x.Holds(grant) || slices.Contains(c.added, grant)
		}
	})
}

// Span is a stretch of time in which none of some grants ends.
type Span struct{ first, last int64 }

// Watched returns x for one goroutine, and the span in which all that it reads from there stays true.
func (x *Index) Watched() (*Index, *Span) {
	next := *x
	next.span = &Span{math.MinInt64, never}
	return &next, next.span
}

func (s *Span) narrow(now, end int64) {
	if now < end {
		s.last = min(s.last, end-1)
	} else {
		s.first = max(s.first, end)
	}
}

// Covers reports whether the time of an index is in the span.
func (s *Span) Covers(x *Index) bool { return s.first <= x.now && x.now <= s.last }
