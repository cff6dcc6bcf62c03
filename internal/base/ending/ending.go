// Package ending reads and writes the end of a grant: in the policy table, and as text for people.
package ending

import (
	"strings"
	"time"
	"unicode/utf8"
)

// A stored role with an end is the end in layout and then the role, with marker before, between and after
// all their characters. This is stored, so it never changes. No other new row may hold a control character.
//
// The characters stand apart for enforcers that match roles by patterns, such as Casbin's RegexMatch.
// If "editor" were a part of the value, they would take it for that role, and allow by it for good.
const (
	marker = "\x1f"
	layout = "20060102150405"
	// Before is how many characters stand before the role's first.
	Before = 1 + 2*len(layout)
)

// Every role with an end sorts between these, even under a collation that ignores control characters.
const (
	Lowest  = marker + "1" + marker + "0"
	Highest = marker + "9" + marker + "9" + marker + "9" + marker + "9" + marker + "9"
)

// LongestRole returns how many characters a role may have, to fit a column together with an end.
func LongestRole(width int) int { return (width - Before) / 2 }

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
	return marker + Tail(storable(end).Format(layout)+role)
}

// Tail returns what a stored role with any end has after its first Before characters.
func Tail(role string) string {
	return strings.ReplaceAll(role, "", marker)[len(marker):]
}

func storable(end time.Time) time.Time {
	return time.Unix(min(max(end.Unix(), earliest), latest), 0).UTC()
}

// End returns the end in a value that Join made.
func End(stored string) (end time.Time, ok bool) {
	if !Marked(stored) || len(stored) < Before || !alternates(stored) {
		return time.Time{}, false
	}
	var digits [len(layout)]byte
	for i := range digits {
		digits[i] = stored[1+2*i]
	}
	end, err := time.Parse(layout, string(digits[:]))
	if err != nil || end.Unix() < earliest {
		return time.Time{}, false
	}
	return end, true
}

// Has reports whether the row with these values has an end, which is kept in the second.
func Has(values [6]string) bool {
	_, ok := End(values[1])
	return ok
}

// alternates reports whether the markers in a value are the first, the last and every second character.
func alternates(stored string) bool {
	due := true
	for _, character := range stored {
		if due != (character == rune(marker[0])) {
			return false
		}
		due = !due
	}
	return !due && utf8.ValidString(stored)
}

// Role returns the role in a value that Join made. Any other value comes back as it is.
func Role(stored string) string {
	if _, ok := End(stored); !ok {
		return stored
	}
	return strings.ReplaceAll(stored[Before:], marker, "")
}

// Marked reports whether a value starts as one with an end does, well formed or not.
func Marked(value string) bool { return value != "" && value[0] == marker[0] }

// Literal returns a role from someone's text in a form that is never read as one with an end.
// If the text imitates one, the result is malformed, and so is refused.
func Literal(role string) string {
	if _, imitates := End(role); imitates {
		return marker + role
	}
	return role
}
