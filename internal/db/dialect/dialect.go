// Package dialect holds what differs in the spelling of SQL between the supported databases.
package dialect

import (
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
)

// Dialect is a database's flavour of SQL, by GORM's name for it.
type Dialect string

// The supported dialects. MySQL stands for MariaDB too.
const (
	MySQL    Dialect = "mysql"
	Postgres Dialect = "postgres"
	SQLite   Dialect = "sqlite"
)

// Named returns the dialect of a GORM driver's name, if it is supported.
func Named(name string) (Dialect, bool) {
	switch d := Dialect(name); d {
	case MySQL, Postgres, SQLite:
		return d, true
	case "mariadb":
		return MySQL, true
	default:
		return d, false
	}
}

// Quote quotes a name, or each part of "schema.name". It takes checked names, which hold no quotes of their own.
func (d Dialect) Quote(name string) string {
	quote := "`"
	if d == Postgres {
		quote = `"`
	}
	return quote + strings.ReplaceAll(name, ".", quote+"."+quote) + quote
}

// Bind gives a query the dialect's own placeholders. The query has a question mark for each argument, and no other.
func (d Dialect) Bind(query string) string { return d.BindAfter(query, 0) }

// BindAfter is Bind for a part of a query, which has so many arguments before it.
func (d Dialect) BindAfter(query string, earlier int) string {
	if d != Postgres {
		return query
	}
	out := make([]byte, 0, len(query)+16)
	for n := int64(earlier) + 1; ; n++ {
		before, after, found := strings.Cut(query, "?")
		out = append(out, before...)
		if !found {
			return string(out)
		}
		out, query = strconv.AppendInt(append(out, '$'), n, 10), after
	}
}

// Lock is how strongly a read holds its rows.
type Lock int

// The locks, from weak to strong.
const (
	Unlocked Lock = iota
	Shared
	Exclusive
)

// Locking returns the clause that ends a locking read. It is empty on SQLite, whose transactions are serializable as they are.
func (d Dialect) Locking(lock Lock) string {
	switch {
	case lock == Unlocked || d == SQLite:
		return ""
	case d == MySQL && lock == Shared:
		return " LOCK IN SHARE MODE"
	case d == MySQL:
		return " FOR UPDATE"
	case lock == Shared:
		return " FOR SHARE"
	default:
		return " FOR NO KEY UPDATE"
	}
}

// Literal spells a string that is UTF-8 without NUL characters. Anything but plain words
// goes in hexadecimal, so that neither a quote, an escaping mode nor a placeholder matters.
func (d Dialect) Literal(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune("-_: .", r)
	}) {
		return "'" + text + "'"
	}
	digits := hex.EncodeToString([]byte(text))
	switch d {
	case MySQL:
		return "_utf8mb4 X'" + digits + "'"
	case SQLite:
		return "CAST(X'" + digits + "' AS TEXT)"
	}
	escaped := []byte("E'")
	for pair := range slices.Chunk([]byte(digits), 2) {
		escaped = append(append(escaped, `\x`...), pair...)
	}
	return string(escaped) + "'"
}
