package listing

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho/internal/base/textmatch"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// Matching selects, in key order, the first things whose label, or whose key if that is no
// integer, holds the text in any of its spellings. It takes one pass over the table at most.
func (f *Filter) Matching(text string, limit int) Text {
	if text == "" {
		return f.query(true, Text{}, "", limit)
	}
	kind := f.Levels[0]
	var tests []Text
	for _, name := range []string{kind.LabelColumn, kind.KeyColumn} {
		if name == "" || name == kind.KeyColumn && kind.Numeric() && name != kind.LabelColumn {
			continue
		}
		searched := ownAlias + "." + f.Dialect.Quote(name)
		if name == kind.KeyColumn {
			searched = kind.Key.Read(ownAlias)
		}
		tests = append(tests, holdsText(f.Dialect, searched, text))
	}
	return f.query(true, or(tests...), "", limit)
}

// holdsText spells out every variant, since no collation that all servers have joins them.
func holdsText(d dialect.Dialect, column, text string) Text {
	spellings := textmatch.Spellings(text)
	switch d {
	case dialect.MySQL: // LIKE is for its collation, which also passes over accents
		column = "CONVERT(" + column + " USING utf8mb4)"
		escaped := strings.NewReplacer("!", "!!", "%", "!%", "_", "!_").Replace(text)
		return or(
			Text{"LOWER(" + column + ") LIKE LOWER(?) ESCAPE '!'", []any{"%" + escaped + "%"}},
			Text{column + " REGEXP ?", []any{expression(spellings, `\x{%x}`, "")}},
		)
	case dialect.Postgres: // which matches no pattern under a lax collation
		return Text{"CAST(" + column + ` AS TEXT) COLLATE "default" ~ ?`, []any{expression(spellings, `\U%08x`, text)}}
	}
	return glob("CAST("+column+" AS TEXT)", spellings)
}

// expression escapes each character by its number, which makes signs literal, and suits a database that cannot
// store some variant. Those of verbatim beyond ASCII stay as they are, for a database that stores plain bytes.
func expression(spellings [][]string, escape, verbatim string) string {
	var out strings.Builder
	for _, ways := range spellings {
		for i, way := range ways {
			if i == 0 {
				out.WriteString("(?:")
			} else {
				out.WriteByte('|')
			}
			for _, r := range way {
				if r >= utf8.RuneSelf && strings.ContainsRune(verbatim, r) {
					out.WriteRune(r)
				} else {
					fmt.Fprintf(&out, escape, r)
				}
			}
		}
		out.WriteByte(')')
	}
	return out.String()
}

// glob is for SQLite, which has sets of characters but no alternatives. A spelling of two characters is replaced beforehand.
func glob(column string, spellings [][]string) Text {
	var args []any
	var replaced []string
	pattern := "*"
	for _, ways := range spellings {
		set := ""
		for _, way := range ways {
			switch {
			case way == "^": // which would negate a set that it began
				set = "＾" + way + set
			case way == "]" || way == "-": // which are literal only at the start
				set = way + set
			case utf8.RuneCountInString(way) == 1:
				set += way
			case !slices.Contains(replaced, way):
				replaced, column, args = append(replaced, way), "REPLACE("+column+", ?, ?)", append(args, way, ways[0])
			}
		}
		pattern += "[" + set + "]"
	}
	return Text{column + " GLOB ?", append(args, pattern+"*")}
}
