// Package ending spells the end of a grant: in the policy table, and for people.
package ending

import (
	"strings"
	"time"
)

// A stored role with an end is marker, the end in layout, marker, the role, and marker.
// This is stored, so it never changes. No pattern for the start or the end of a role
// matches it, and no other new row may hold a control character.
const (
	marker = "\x1f"
	layout = "20060102T150405Z"
	// Before is how many characters an end puts before a role, and Width how many it adds in all.
	Before = len(marker + layout + marker)
	Width  = Before + len(marker)
)

// Every role with an end sorts between these, even under a collation that ignores control characters.
const (
	Lowest  = marker + "10000000"
	Highest = marker + "99999999"
)

// Field starts the field that follows a grant's values, in the admin API and in files. It is among the fields,
// so that a client which knows nothing of ends, and writes them back, cannot make the grant permanent.
const Field = "until="

// The ends that can be stored, in Unix seconds: the years 1970 to 9999.
const (
	earliest = 0
	latest   = 253402300799
)

// Join returns a role as it is stored with an end. It drops any part of a second.
func Join(role string, end time.Time) string {
	return marker + storable(end).Format(layout) + marker + Tail(role)
}

// Tail returns what a stored role with any end has after its first Before characters.
func Tail(role string) string { return role + marker }

func storable(end time.Time) time.Time {
	return time.Unix(min(max(end.Unix(), earliest), latest), 0).UTC()
}

// Split undoes Join. A value that Join did not make comes back as it is.
func Split(stored string) (role string, end time.Time, ok bool) {
	if !Marked(stored) || len(stored) < Width || stored[Before-1] != marker[0] || strings.Index(stored[Before:], marker) != len(stored)-Width {
		return stored, time.Time{}, false
	}
	end, err := time.Parse(layout, stored[1:Before-1])
	if err != nil || end.Unix() < earliest {
		return stored, time.Time{}, false
	}
	return stored[Before : len(stored)-1], end, true
}

// Marked reports whether a value starts as one with an end does, well formed or not.
func Marked(value string) bool { return value != "" && value[0] == marker[0] }

// Literal returns a role from someone's text in a form that is never read as one with an end.
// If the text imitates one, the result is malformed, and so is refused.
func Literal(role string) string {
	if _, _, imitates := Split(role); imitates {
		return marker + role
	}
	return role
}
