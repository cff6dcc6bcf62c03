package index

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
)

// A set's hash is made of three fields' hashes. The first two take this many
// bits each, and the third has the rest.
const (
	oneField  = 24
	twoFields = 2 * oneField
)

const separator = "\x00" // a row that holds one is bad

func compose(first, second, third uint64) uint64 {
	return first>>(hashBits-oneField)<<(hashBits-oneField) |
		second>>(hashBits-oneField)<<(hashBits-twoFields) |
		third>>twoFields
}

func (x *Index) hash(name string) uint64 { return maphash.String(x.seed, name) }

// mix makes one hash of two, where their order matters.
func mix(a, b uint64) uint64 { return (a*0x9e3779b97f4a7c15 ^ b) * 0xbf58476d1ce4e5b9 }

// place says where a row is kept. A usable row stands in its set and, under
// another hash, in the next.
type place struct {
	set           int
	hash, reverse uint64
	end           int64 // of a grant, in Unix seconds, or never
}

// plain reports whether the row is a usable permission or grant.
func (p place) plain() bool { return p.set >= permissionsBySubject }

// locate finds a row's place, and writes its key.
func (x *Index) locate(row *adapter.Row, key *strings.Builder) place {
	at, end := place{set: badRows}, int64(never)
	if x.layout.Check(*row) == nil {
		if t, ends := row.End(); ends {
			lasting := row.WithoutEnd()
			row, end = &lasting, t.Unix()
		}
		at = x.placeOf(row)
	}
	if at.end = end; !at.plain() {
		quoted := quote(*row)
		key.WriteString(quoted)
		at.hash = x.hash(quoted)
		return at
	}
	for i := 0; i < len(row.Values) && row.Values[i] != ""; i++ { // a usable row has no blanks among its values
		if i > 0 {
			key.WriteByte(separator[0])
		}
		key.WriteString(row.Values[i])
	}
	if end != never {
		writeEnd(key, end)
	}
	return at
}

// placeOf takes a usable row without its end. It files a grant by subject, then domain, and in reverse by role, then domain.
// It files a permission by subject, then object and action, then domain; and in reverse
// by object and action, then domain. Columns that the model leaves free count as empty.
func (x *Index) placeOf(row *adapter.Row) place {
	l, values := x.layout, &row.Values
	if i := slices.Index(l.GrantTypes, row.Type); i >= 0 {
		subject, role, domain := x.hash(values[0]), x.hash(values[1]), x.hash(cmp.Or(values[2], chain.Everything))
		return place{set: firstGrants + 2*i, hash: compose(subject, domain, role), reverse: compose(role, domain, subject)}
	}
	if row.Type != "p" {
		return place{set: unusedRows}
	}
	subject, domain := x.hash(column(values, l.Subject)), x.hash(column(values, l.Domain))
	right := x.right(column(values, l.Object), column(values, l.Action))
	return place{set: permissionsBySubject, hash: compose(subject, right, domain), reverse: compose(right, domain, subject)}
}

func (x *Index) right(object, action string) uint64 { return mix(x.hash(object), x.hash(action)) }

func column(values *[6]string, i int) string {
	if i == Free {
		return ""
	}
	return values[i]
}

func valuesOf(key string) (values [6]string) {
	for i := 0; key != ""; i++ {
		values[i], key = cut(key)
	}
	return values
}

func grantOf(key string) (g Grant) {
	g.Subject, key = cut(key)
	if g.Role, g.Domain = cut(key); g.Domain == "" {
		g.Domain = chain.Everything
	}
	return g
}

func cut(key string) (first, rest string) {
	if i := strings.IndexByte(key, separator[0]); i >= 0 {
		return key[:i], key[i+1:]
	}
	return key, ""
}

// quote makes a key of any row at all.
func quote(row adapter.Row) string {
	fields := row.Fields()
	for i, field := range fields {
		fields[i] = strconv.Quote(field)
	}
	return strings.Join(fields, separator)
}

func unquote(key string) (row adapter.Row) {
	fields := strings.Split(key, separator)
	for i, field := range fields {
		fields[i], _ = strconv.Unquote(field) // cannot fail on what quote wrote
	}
	row.Type = fields[0]
	copy(row.Values[:], fields[1:])
	return row
}
