package adapter

import (
	"fmt"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// findTouched finds every copy of each row that a request touches. It asks both the
// record and the table, which differ by outside edits not yet taken in.
func (w *writer) findTouched(r *request) (*touchedSet, error) {
	touched := newTouchedSet(len(r.Add) + len(r.Remove))
	for _, row := range r.Add {
		touched.of(row).wanted = true
	}
	for _, row := range r.Remove {
		if touched.of(row).wanted {
			return nil, fault.Invalid("the row %.300s is both added and removed", row)
		}
	}
	named := len(touched.list)
	selected, superseded := selector(r.patterns), r.superseded()
	touch := func(row *Row) *touchedRow {
		if t := touched.byRow[*row]; t != nil {
			return t
		}
		if selected(row) || superseded[row.WithoutEnd()] || r.Replace && (r.spare == nil || !r.spare(*row)) {
			return touched.of(*row)
		}
		return nil
	}
	noteRecorded := func(row Row, copied recorded) {
		if t := touch(&row); t != nil && !slices.Contains(t.inRecord, copied) {
			t.inRecord = append(t.inRecord, copied)
		}
	}
	noteStored := func(stored *StoredRow) {
		if t := touch(&stored.Row); t != nil && !slices.Contains(t.ids, stored.ID) {
			t.ids = append(t.ids, stored.ID)
		}
	}
	if r.Replace || len(r.patterns) > scanAbove {
		if err := w.recordWhere("1 = 1", nil, noteRecorded); err != nil {
			return nil, err
		}
		return touched, w.allRules(noteStored)
	}

	digests, examples := make([]int64, 0, named), make([]Row, 0, min(named, scanAbove+1))
	seek := func(row Row, digest int64) {
		if digests = append(digests, digest); len(examples) <= scanAbove { // any more, and the table is scanned anyway
			examples = append(examples, row)
		}
	}
	for _, t := range touched.list {
		seek(t.row, t.digest)
		if lasting := t.row.WithoutEnd(); t.wanted && lasting != t.row {
			seek(lasting, digestOf(&lasting))
		}
	}
	if err := w.recordByDigest(digests, noteRecorded); err != nil {
		return nil, err
	}
	for _, p := range r.patterns {
		if err := w.recordLike(p, noteRecorded); err != nil {
			return nil, err
		}
		examples = append(examples, Row(p))
	}
	if err := w.rulesLike(examples, noteStored); err != nil {
		return nil, err
	}
	if len(examples) <= scanAbove { // else it has been scanned
		if err := w.endingRulesOf(superseded, noteStored); err != nil {
			return nil, err
		}
		if err := w.endingRulesLike(r.patterns, noteStored); err != nil {
			return nil, err
		}
	}
	if err := w.recordOfEndings(touched, named, r.patterns, noteRecorded); err != nil {
		return nil, err
	}
	// SQL's = can miss a value that reads back the same, such as a BLOB in SQLite.
	var unfound []int64
	for _, t := range touched.list {
		for _, old := range t.inRecord {
			if !slices.Contains(t.ids, old.id) {
				unfound = append(unfound, old.id)
			}
		}
	}
	return touched, w.rulesByID(unfound, noteStored)
}

// selector tells whether any of the patterns matches a row, in time that does not grow with their number.
func selector(patterns []pattern) func(*Row) bool {
	byValue := map[string][]pattern{}
	for _, p := range patterns {
		first := p.Values[slices.IndexFunc(p.Values[:], func(value string) bool { return value != "" })]
		byValue[first] = append(byValue[first], p)
	}
	return func(row *Row) bool {
		leads := func(value string) bool {
			return slices.ContainsFunc(byValue[value], func(p pattern) bool { return p.matches(row) })
		}
		return slices.ContainsFunc(row.Values[:], leads) || ending.Has(row.Values) && leads(row.WithoutEnd().Values[1])
	}
}

// judge refuses what can only be judged once it is known which rows are stored.
func (r *request) judge(touched *touchedSet) error {
	var matched []Row
	selected := selector(r.patterns)
	for _, t := range touched.list {
		switch {
		case t.stored():
			if r.matched != nil && selected(&t.row) && !ending.Has(t.row.Values) { // which an enforcer never loaded
				matched = append(matched, t.row)
			}
		case t.wanted:
			if err := checkNew(t.row); err != nil {
				return err
			}
		case t.row.hasBlank(): // its author may have meant "any"
			return blankField(t.row)
		}
	}
	for _, row := range r.required {
		if len(touched.of(row).ids) == 0 {
			return fmt.Errorf("%w: the row %s is not stored", ErrConflict, row)
		}
	}
	if r.matched != nil {
		r.matched(matched)
	}
	return nil
}

// plan is what a change does to the policy table.
type plan struct {
	touched      []*touchedRow
	deletes      map[int64]*Row
	replacements []*touchedRow // each is inserted under the ID of a deleted row
	inserts      []*touchedRow // in order
}

// work estimates the plan's inserts, which take nearly all the time: a new row
// goes into the table, the record and the history, and a deleted one into the history.
func (p plan) work() int { return max(1, 3*len(p.inserts)+len(p.deletes)) }

// plan leaves each touched row with the IDs that it keeps.
func (r *request) plan(touched *touchedSet) plan {
	p := plan{touched: touched.list, deletes: map[int64]*Row{}}
	drop := func(t *touchedRow, keep int) {
		for _, id := range t.ids[keep:] {
			p.deletes[id] = &t.row
		}
		t.ids = t.ids[:keep]
	}
	// New IDs are higher than all the old. So Replace can keep rows in place only
	// up to the first that is new or out of order, and must write the rest again.
	var last *touchedRow
	for _, t := range touched.list { // the wanted come first, in their order
		slices.Sort(t.ids)
		switch {
		case !t.wanted:
			drop(t, 0)
		case len(t.ids) > 0 && !r.Replace:
		case len(t.ids) > 0 && len(p.inserts) == 0 && (last == nil || last.ids[0] < t.ids[0]):
			drop(t, 1)
			last = t
		default:
			drop(t, 0)
			if old, ok := r.replaces[t.row]; ok {
				t.ids, p.replacements = []int64{slices.Min(touched.byRow[old].ids)}, append(p.replacements, t)
			} else {
				p.inserts = append(p.inserts, t)
			}
		}
	}
	return p
}
