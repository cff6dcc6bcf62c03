package adapter

import (
	"fmt"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// survey finds every copy of each row that a request touches. It asks both the
// record and the table, which differ by outside edits not yet taken in.
func (w *writer) survey(r *request) (*fates, error) {
	touched := newFates(len(r.Add) + len(r.Remove))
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
	fateOf := func(row *Row) *fate {
		if f := touched.byRow[*row]; f != nil {
			return f
		}
		if selected(row) || superseded[row.WithoutEnd()] || r.Replace && (r.spare == nil || !r.spare(*row)) {
			return touched.of(*row)
		}
		return nil
	}
	inRecord := func(row Row, copied recorded) {
		if f := fateOf(&row); f != nil && !slices.Contains(f.had, copied) {
			f.had = append(f.had, copied)
		}
	}
	inTable := func(stored *StoredRow) {
		if f := fateOf(&stored.Row); f != nil && !slices.Contains(f.has, stored.ID) {
			f.has = append(f.has, stored.ID)
		}
	}
	if r.Replace || len(r.patterns) > scanAbove {
		if err := w.recordWhere("1 = 1", nil, inRecord); err != nil {
			return nil, err
		}
		return touched, w.allRules(inTable)
	}

	digests, examples := make([]int64, 0, named), make([]Row, 0, min(named, scanAbove+1))
	seek := func(row Row, digest int64) {
		if digests = append(digests, digest); len(examples) <= scanAbove { // any more, and the table is scanned anyway
			examples = append(examples, row)
		}
	}
	for _, f := range touched.list {
		seek(f.row, f.digest)
		if lasting := f.row.WithoutEnd(); f.wanted && lasting != f.row {
			seek(lasting, digestOf(&lasting))
		}
	}
	if err := w.recordByDigest(digests, inRecord); err != nil {
		return nil, err
	}
	for _, p := range r.patterns {
		if err := w.recordLike(p, inRecord); err != nil {
			return nil, err
		}
		examples = append(examples, Row(p))
	}
	if err := w.rulesLike(examples, inTable); err != nil {
		return nil, err
	}
	if len(examples) <= scanAbove { // else it has been scanned
		if err := w.endingRulesOf(superseded, inTable); err != nil {
			return nil, err
		}
		if err := w.endingRulesLike(r.patterns, inTable); err != nil {
			return nil, err
		}
	}
	if err := w.recordOfEndings(touched, named, inRecord); err != nil {
		return nil, err
	}
	// SQL's = can miss a value that reads back the same, such as a BLOB in SQLite.
	var unfound []int64
	for _, f := range touched.list {
		for _, old := range f.had {
			if !slices.Contains(f.has, old.id) {
				unfound = append(unfound, old.id)
			}
		}
	}
	return touched, w.rulesByID(unfound, inTable)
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
		return slices.ContainsFunc(row.Values[:], leads) || row.ends() && leads(row.WithoutEnd().Values[1])
	}
}

// judge refuses what can only be judged once it is known which rows are stored.
func (r *request) judge(touched *fates) error {
	var matched []Row
	selected := selector(r.patterns)
	for _, f := range touched.list {
		switch {
		case f.stored():
			if r.matched != nil && selected(&f.row) && !f.row.ends() { // which an enforcer never loaded
				matched = append(matched, f.row)
			}
		case f.wanted:
			if err := checkNew(f.row); err != nil {
				return err
			}
		case f.row.hasBlank(): // its author may have meant "any"
			return blankField(f.row)
		}
	}
	for _, row := range r.required {
		if len(touched.of(row).has) == 0 {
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
	fates   []*fate
	deletes map[int64]*Row
	heirs   []*fate // inserted under the ID of a deleted row
	inserts []*fate // in order
}

// work estimates the plan's inserts, which take nearly all the time: a new row
// goes into the table, the record and the history, and a deleted one into the history.
func (p plan) work() int { return max(1, 3*len(p.inserts)+len(p.deletes)) }

// plan leaves each fate with the IDs that it keeps.
func (r *request) plan(touched *fates) plan {
	p := plan{fates: touched.list, deletes: map[int64]*Row{}}
	drop := func(f *fate, keep int) {
		for _, id := range f.has[keep:] {
			p.deletes[id] = &f.row
		}
		f.has = f.has[:keep]
	}
	// New IDs are higher than all the old. So Replace can keep rows in place only
	// up to the first that is new or out of order, and must write the rest again.
	var last *fate
	for _, f := range touched.list { // the wanted come first, in their order
		slices.Sort(f.has)
		switch {
		case !f.wanted:
			drop(f, 0)
		case len(f.has) > 0 && !r.Replace:
		case len(f.has) > 0 && len(p.inserts) == 0 && (last == nil || last.has[0] < f.has[0]):
			drop(f, 1)
			last = f
		default:
			drop(f, 0)
			if old, ok := r.heirs[f.row]; ok {
				f.has, p.heirs = []int64{slices.Min(touched.byRow[old].has)}, append(p.heirs, f)
			} else {
				p.inserts = append(p.inserts, f)
			}
		}
	}
	return p
}
