// Package ending reads and writes the end of a grant: in the policy table, and as text for people.
package ending

import "time"

// A grant that ends has Marker in its role's place. The end and the role follow its other values, in v3 or later:
//
//	g, user:8, <Marker>, comic:1, 2027-01-31T15:00:00Z editor
//
// This is stored, so it never changes. Casbin ignores a grant's surplus values, and so sees only a role with no rights.
// No part of the real role may stay in its place, since an enforcer that matches roles by patterns would allow by it for good.
const (
	// Marker is the control character DEL. No other new row may hold one, and no language trims it as white space.
	Marker = "\x7f"
	layout = "2006-01-02T15:04:05Z "
	// Before is how many characters stand before the role, in the value that has both.
	Before = len(layout)

	roleColumn, firstSpareColumn = 1, 3
)

// Field starts the field that follows a grant's values, in the admin API and in files. It is among the fields,
// so that a client which knows nothing of ends, and writes them back, cannot make the grant permanent.
const Field = "until="

// The ends that can be stored, in Unix seconds: the years 1970 to 9999.
const (
	earliest = 0
	latest   = 253402300799
)

// With returns a row's values as they are stored with an end. It drops any part of a second.
// If no column is free, the result holds a control character and has no end, so it is refused.
func With(values [6]string, end time.Time) [6]string {
	values = Without(values)
	column := max(firstSpareColumn, used(&values))
	if column == len(values) {
		values[roleColumn] = Marker + values[roleColumn]
		return values
	}
	values[roleColumn], values[column] = Marker, storable(end).Format(layout)+values[roleColumn]
	return values
}

// Without undoes With. Any other values come back as they are.
func Without(values [6]string) [6]string {
	if _, column, ok := find(&values); ok {
		values[roleColumn], values[column] = values[column][Before:], ""
	}
	return values
}

// End returns the end in values that With made.
func End(values [6]string) (end time.Time, ok bool) {
	end, _, ok = find(&values)
	return end, ok
}

// Has reports whether the row with these values has an end.
func Has(values [6]string) bool {
	_, _, ok := find(&values)
	return ok
}

// find accepts only what With makes, so that a grant with a given end has one stored form.
func find(values *[6]string) (end time.Time, column int, ok bool) {
	if values[roleColumn] != Marker {
		return time.Time{}, 0, false
	}
	column = used(values) - 1
	last := values[column]
	if column < firstSpareColumn || column > firstSpareColumn && values[column-1] == "" || len(last) < Before || last[Before:] == Marker {
		return time.Time{}, 0, false
	}
	end, err := time.Parse(layout, last[:Before])
	var again [Before]byte
	if err != nil || string(storable(end).AppendFormat(again[:0], layout)) != last[:Before] {
		return time.Time{}, 0, false
	}
	return end, column, true
}

func used(values *[6]string) int {
	n := len(values)
	for n > 0 && values[n-1] == "" {
		n--
	}
	return n
}

func storable(end time.Time) time.Time {
	return time.Unix(min(max(end.Unix(), earliest), latest), 0).UTC()
}
