package adapter

import (
	"cmp"
	"slices"
)

// touchedRow is a row that a revision may change, with all its copies. The table can hold a row more than once.
type touchedRow struct {
	row      Row
	digest   int64
	inRecord []recorded // its copies in the record
	ids      []int64    // the IDs of its copies in the table
	wanted   bool       // the change adds it
}

func (t *touchedRow) stored() bool { return len(t.inRecord) > 0 || len(t.ids) > 0 }

// settled reports whether the record and the table agree on the row.
func (t *touchedRow) settled() bool {
	slices.Sort(t.ids)
	slices.SortFunc(t.inRecord, func(a, b recorded) int { return cmp.Compare(a.id, b.id) })
	return slices.EqualFunc(t.inRecord, t.ids, func(r recorded, id int64) bool { return r.id == id })
}

// touchedSet holds each touched row once, in order of first mention.
type touchedSet struct {
	list  []*touchedRow
	byRow map[Row]*touchedRow
}

func newTouchedSet(size int) *touchedSet { return &touchedSet{byRow: make(map[Row]*touchedRow, size)} }

func (s *touchedSet) of(row Row) *touchedRow {
	t := s.byRow[row]
	if t == nil {
		t = &touchedRow{row: row, digest: digestOf(&row)}
		s.byRow[row], s.list = t, append(s.list, t)
	}
	return t
}

// describe fills in the net effect of the touched rows on the policy. A grant
// that only changed its ID is no effect, since the order of grants decides
// nothing, unless the change is about order.
func (e *Entry) describe(touched []*touchedRow, ordered bool) {
	e.Added, e.Removed, e.Reordered = nil, nil, false
	for _, t := range touched {
		switch {
		case t.settled(): // which has put the lowest IDs first
		case len(t.inRecord) == 0:
			e.Added = append(e.Added, StoredRow{t.ids[0], t.row})
		case len(t.ids) == 0:
			e.Removed = append(e.Removed, StoredRow{t.inRecord[0].id, t.row})
		case t.inRecord[0].id != t.ids[0] && (ordered || t.row.isPermission()):
			e.Reordered = true
		}
	}
	slices.SortFunc(e.Added, byID)
	slices.SortFunc(e.Removed, byID)
}

func byID(a, b StoredRow) int { return cmp.Compare(a.ID, b.ID) }
