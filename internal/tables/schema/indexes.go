package schema

import (
	"context"
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// neededIndex is an index without which a declaration makes checks or lists read a whole table.
type neededIndex struct {
	who  string
	rows *Kind
	// An index must start with first. One that is made for the purpose goes on with second, if that has a column.
	first, second Key
	// living has the kinds of which a row must be a live one, if any.
	living []*Kind
}

// AdviseIndexes adds advice for each index that the table grants and nests lack, and each key that none keeps unique.
// It is for start-up. A table whose indexes cannot be read gets none, and nor does a view.
func (c *Catalog) AdviseIndexes(ctx context.Context) {
	c.adviseUnique(ctx)
	tables, suggested := map[string]*indexed{}, []string{}
	for _, n := range c.neededIndexes() {
		table, known := tables[n.rows.Table]
		if !known {
			table, _ = readIndexes(ctx, c.Pool(n.rows.Table), c.Dialect, n.rows.Table) // advice must not stop the start
			tables[n.rows.Table] = table
		}
		if table == nil || n.first.byText() || slices.ContainsFunc(table.indexes, n.servedBy) {
			continue
		}
		columns := []*Column{n.first.Column}
		if n.second.Column != nil && n.second.Name != n.first.Name && !n.second.byText() {
			columns = append(columns, n.second.Column)
		}
		name := indexName(n.rows.Table, columns, func(name string) bool {
			return slices.Contains(suggested, name) || slices.ContainsFunc(table.indexes, func(x tableIndex) bool { return strings.EqualFold(x.name, name) })
		})
		suggested, table.indexes = append(suggested, name), append(table.indexes, tableIndex{name: name, first: n.first.Name})
		statement := createIndex(c.Dialect, name, n.rows.Table, columns)
		text := fmt.Sprintf("%s needs an index that starts with %s.%s: %s", n.who, n.rows.Table, n.first.Name, statement)
		c.Advice = append(c.Advice, Advice{Kind: n.rows, Text: text, CreateIndex: statement})
	}
}

func (c *Catalog) neededIndexes() (needs []neededIndex) {
	for _, g := range c.Grants {
		who, subject, domain := fmt.Sprintf("table grant %q", g.Name), g.Subject.Key, Key{}
		if g.Link != nil {
			domain = g.Link.Reference
		}
		if subject.Column != nil {
			needs = append(needs, neededIndex{who, g.Rows, subject, domain, g.living})
		}
		// A user has few rows. A constant or a team may have any number, so a check starts from its own things.
		personal := subject.Column != nil && len(g.feeders) == 0 && (g.Subject.Prefix == "user:" || g.Subject.Prefix == "")
		if domain.Column != nil && !g.Own && !personal {
			needs = append(needs, neededIndex{who, g.Rows, domain, subject, g.living})
		}
	}
	for _, kind := range c.Kinds {
		for _, link := range []*Link{kind.Nest, kind.Link} {
			if kind.Nest != nil && link != nil {
				needs = append(needs, neededIndex{who: fmt.Sprintf("kind %q", kind.Name), rows: kind, first: link.Reference, living: []*Kind{kind}})
			}
		}
	}
	return needs
}

// servedBy takes a partial index only where it plainly has every row that counts:
// it leaves out no more than the nulls of its first column, and the soft-deleted rows.
func (n neededIndex) servedBy(x tableIndex) bool {
	if x.first != n.first.Name && (n.first.dialect == dialect.Postgres || !strings.EqualFold(x.first, n.first.Name)) {
		return false
	}
	implied := []string{"", plainTerms(n.first.Name + " IS NOT NULL")}
	if len(n.living) == 1 {
		for _, alive := range n.living[0].alive {
			if len(alive.literals) == 0 {
				implied = append(implied, plainTerms(alive.column.Name+" IS NULL"))
			}
		}
	}
	return !slices.ContainsFunc(strings.Split(plainTerms(x.predicate), " and "), func(term string) bool { return !slices.Contains(implied, term) })
}

// plainTerms evens out case, spaces, brackets and quotes.
func plainTerms(sql string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(sql), func(r rune) bool { return strings.ContainsRune(" \t\r\n()[]\"`", r) }), " ")
}

const (
	// maxIndexName leaves room for a number within PostgreSQL's 63 bytes.
	maxIndexName = 58
	// maxIndexedText is the number of characters that every row format of MySQL can index.
	maxIndexedText = 191
)

var (
	notInName  = regexp.MustCompile(`[^\pL\pN]+`)
	sizedBytes = regexp.MustCompile(`^(?:var)?(?:char|binary)\((\d+)\)`)
)

func indexName(table string, columns []*Column, taken func(string) bool) string {
	base := "idx_" + table[strings.IndexByte(table, '.')+1:]
	for _, column := range columns {
		base += "_" + column.Name
	}
	if base = notInName.ReplaceAllString(strings.ToLower(base), "_"); len(base) > maxIndexName {
		sum := fmt.Sprintf("_%08x", crc32.ChecksumIEEE([]byte(base)))
		base = strings.ToValidUTF8(base[:maxIndexName-len(sum)], "") + sum
	}
	name := base
	for n := 2; taken(name); n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	return name
}

func createIndex(d dialect.Dialect, name, table string, columns []*Column) string {
	if database, bare, qualified := strings.Cut(table, "."); qualified && d == dialect.SQLite {
		name, table = database+"."+name, bare
	}
	parts := make([]string, len(columns))
	for i, column := range columns {
		if parts[i] = d.Quote(column.Name); column.indexedByPrefix() {
			parts[i] += "(" + strconv.Itoa(maxIndexedText) + ")"
		}
	}
	return "CREATE INDEX " + d.Quote(name) + " ON " + d.Quote(table) + " (" + strings.Join(parts, ", ") + ");"
}

// indexedByPrefix reports whether the column may be too long for MySQL to index whole.
func (c *Column) indexedByPrefix() bool {
	if c.dialect != dialect.MySQL || !c.is(textType, binaryType) {
		return false
	}
	sized := sizedBytes.FindStringSubmatch(c.typeName)
	if sized == nil {
		return true
	}
	size, _ := strconv.Atoi(sized[1])
	return size > maxIndexedText
}
