package adapter

import (
	"fmt"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/ending"
)

// Until returns the grant with an end. From that instant on it gives nothing.
// Any part of a second is dropped. The zero time has passed like any other, so a forgotten
// value never makes a grant permanent. For no end, use [Row.WithoutEnd].
//
// Values then has the form that [DDL] describes for the table, so code that knows nothing
// of ends sees a role that has no rights. [Row.WithoutEnd] gives the role itself.
func (r Row) Until(end time.Time) Row {
	r.Values = ending.With(r.Values, end)
	return r
}

// End returns the grant's end, in UTC, if it has one.
func (r Row) End() (end time.Time, ok bool) {
	return ending.End(r.Values)
}

// WithoutEnd returns the same grant, for good. Rows that are equal in this form are one grant.
func (r Row) WithoutEnd() Row {
	r.Values = ending.Without(r.Values)
	return r
}

// superseded returns the grants, without their ends, of which a request leaves no other copy than those that it adds.
func (r *request) superseded() map[Row]bool {
	grants := map[Row]bool{}
	for _, row := range r.Add {
		if !row.isPermission() {
			grants[row.WithoutEnd()] = true
		}
	}
	for _, row := range r.Remove {
		if !row.isPermission() && !ending.Has(row.Values) {
			grants[row] = true
		}
	}
	return grants
}

// endingRulesOf visits at least the rows with an end that are one of the grants.
func (c conn) endingRulesOf(grants map[Row]bool, visit func(*StoredRow)) error {
	subjects := map[string][]string{} // by type
	for grant := range grants {
		if plainText(grant.Type) && plainText(grant.Values[0]) {
			subjects[grant.Type] = append(subjects[grant.Type], grant.Values[0])
		}
	}
	for grantType, names := range subjects {
		slices.Sort(names)
		for batch := range batches(slices.Compact(names), c.batchSize()) {
			args := []any{grantType}
			for _, name := range batch {
				args = append(args, name)
			}
			if err := c.endingRules("ptype = ? AND v0 IN ("+repeat("?", ", ", len(batch))+")", args, visit); err != nil {
				return err
			}
		}
	}
	return nil
}

// rolesNamedBy returns the roles by which some patterns select grants, as arguments for SQL.
func rolesNamedBy(patterns []pattern) (roles []any) {
	for _, p := range patterns {
		if role := p.Values[1]; role != "" && plainText(role) && !Row(p).isPermission() {
			roles = append(roles, role)
		}
	}
	return roles
}

// endingRulesLike visits at least the rows with an end whose role one of the patterns names.
func (c conn) endingRulesLike(patterns []pattern, visit func(*StoredRow)) error {
	for batch := range batches(rolesNamedBy(patterns), c.batchSize()) {
		// A grant of more than three values has its role in a later column. A collation may take its v4 for empty, but never an end.
		condition := fmt.Sprintf("(SUBSTR(v3, %d) IN (%s) OR v4 <> '' OR v5 <> '')", ending.Before+1, repeat("?", ", ", len(batch)))
		if err := c.endingRules(condition, batch, visit); err != nil {
			return err
		}
	}
	return nil
}

// endingRules finds the grants that end by an index, so it costs nothing where there are none.
func (c conn) endingRules(condition string, args []any, visit func(*StoredRow)) error {
	marker := []any{ending.Marker}
	err := c.rulesWhere("v1 = ? AND "+condition, slices.Concat(marker, args), visit)
	if c.cannotCompare(err) {
		err = c.rulesWhere("v1 = ?", marker, visit)
	}
	if c.cannotCompare(err) { // a few character sets, such as swe7, lack the marker itself
		err = c.allRules(visit)
	}
	return err
}

// recordOfEndings visits at least the recorded rows with an end that findTouched has not asked for yet: those
// that it came upon in the table, and those of the grants that another program may have deleted from it.
func (w *writer) recordOfEndings(touched *touchedSet, named int, patterns []pattern, visit func(Row, recorded)) error {
	if len(rolesNamedBy(patterns)) > 0 { // the record has no key for such a grant's role
		return w.recordWhere("v1_key = ?", []any{keyOf(ending.Marker)}, visit)
	}
	var digests, subjects []int64
	for i, t := range touched.list {
		switch ends := ending.Has(t.row.Values); {
		case t.row.isPermission():
		case i >= named:
			if ends && len(t.inRecord) == 0 {
				digests = append(digests, t.digest)
			}
		case len(t.ids) == 0 && t.wanted == ends: // a revoke, or a new end: neither may wait for a comparison
			subjects = append(subjects, keyOf(t.row.Values[0]))
		}
	}
	if err := w.recordByDigest(digests, visit); err != nil {
		return err
	}
	return w.among(subjects, func(in string, args []any) error {
		// The sum keeps the planner off the index of v1_key, under which all grants that end are one entry.
		return w.recordWhere("v0_key "+in+" AND v1_key + 0 = ?", append(args, keyOf(ending.Marker)), visit)
	})
}
