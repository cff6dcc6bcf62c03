// Package listing turns what a subject may reach into SQL, and fastens that to a GORM statement.
package listing

import (
	"slices"
	"strings"
)

// Text is SQL with a question mark for each argument, and no other. As a
// condition it can stand beside AND; its zero value is no condition.
type Text struct {
	SQL  string
	Args []any
}

func raw(sql string) Text { return Text{SQL: sql} }

func never() Text { return raw("1 = 0") }

// always spells out the lack of a condition.
func always(t Text) Text {
	if t.SQL == "" {
		return raw("1 = 1")
	}
	return t
}

func (t Text) between(before, after string) Text { return Text{before + t.SQL + after, t.Args} }

func join(separator string, parts []Text) (joined Text) {
	texts := make([]string, 0, 8)
	for _, part := range parts {
		if part.SQL != "" {
			texts, joined.Args = append(texts, part.SQL), append(joined.Args, part.Args...)
		}
	}
	joined.SQL = strings.Join(texts, separator)
	return joined
}

func and(parts ...Text) Text { return join(" AND ", parts) }

// widestOr keeps a long union shallow: SQLite parses a run of ORs as a tree of that depth, and stops at 1000.
const widestOr = 16

// or takes conditions of which none is the zero value.
func or(parts ...Text) Text {
	switch {
	case len(parts) == 0:
		return never()
	case len(parts) == 1:
		return parts[0]
	case len(parts) <= widestOr:
		return join(" OR ", parts).between("(", ")")
	}
	var groups []Text
	for group := range slices.Chunk(parts, widestOr) {
		groups = append(groups, or(group...))
	}
	return or(groups...)
}
