package draft

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// table is what the database tells of one table, and what the draft makes of it.
type table struct {
	name       string
	view       bool
	columns    []*schema.Column
	references []reference

	kind *schema.Kind // nil if the draft leaves the table out
	// questions are for a person to decide. Of a table that is left out, the first says why.
	questions []openQuestion
}

// reference is a foreign key, or a column that is named like one.
type reference struct {
	columns []string
	// target is as the database spells it, and to is that table if the draft has seen it.
	target string
	to     *table
	// referenced is the target's column, or "" for its primary key.
	referenced string
	guessed    bool
}

// openQuestion is a question, and the lines of YAML that would answer it.
type openQuestion struct {
	question string
	choices  []string
}

// Each query of tables gives the name, and whether it is a view.
var tableQueries = map[dialect.Dialect]string{
	dialect.SQLite: `SELECT name, type = 'view' FROM pragma_table_list
		WHERE schema = 'main' AND type IN ('table', 'view') AND name NOT LIKE 'sqlite!_%' ESCAPE '!'`,
	dialect.MySQL: `SELECT table_name, table_type = 'VIEW' FROM information_schema.tables
		WHERE table_schema = DATABASE() AND table_type <> 'SEQUENCE'`,
	dialect.Postgres: `SELECT relname, relkind IN ('v', 'm') FROM pg_catalog.pg_class
		WHERE relkind IN ('r', 'p', 'f', 'v', 'm') AND NOT relispartition AND pg_table_is_visible(oid)
		AND relnamespace NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)`,
}

// Each query of foreign keys gives the table, the key's name, a column, the target and its column. A key's rows come together.
// A target that is out of the draft's sight has its schema before it.
var referenceQueries = map[dialect.Dialect]string{
	dialect.SQLite: `SELECT t.name, f.id, f."from", f."table", coalesce(f."to", '')
		FROM sqlite_schema t, pragma_foreign_key_list(t.name) f WHERE t.type = 'table' ORDER BY 1, 2, f.seq`,
	dialect.MySQL: `SELECT table_name, constraint_name, column_name,
		IF(CAST(referenced_table_schema AS BINARY) = CAST(table_schema AS BINARY), referenced_table_name, CONCAT(referenced_table_schema, '.', referenced_table_name)),
		referenced_column_name FROM information_schema.key_column_usage
		WHERE table_schema = DATABASE() AND referenced_table_name IS NOT NULL ORDER BY CAST(table_name AS BINARY), 2, ordinal_position`,
	dialect.Postgres: `SELECT own.relname, k.conname, a.attname,
		CASE WHEN pg_table_is_visible(other.oid) THEN other.relname::text ELSE other.oid::regclass::text END, b.attname
		FROM pg_catalog.pg_constraint k CROSS JOIN unnest(k.conkey, k.confkey) WITH ORDINALITY AS pair(own, other, n)
		JOIN pg_catalog.pg_class own ON own.oid = k.conrelid JOIN pg_catalog.pg_class other ON other.oid = k.confrelid
		JOIN pg_catalog.pg_attribute a ON a.attrelid = own.oid AND a.attnum = pair.own
		JOIN pg_catalog.pg_attribute b ON b.attrelid = other.oid AND b.attnum = pair.other
		WHERE k.contype = 'f' AND k.conparentid = 0 AND pg_table_is_visible(own.oid) ORDER BY 1, 2, pair.n`,
}

func (d *drafter) each(ctx context.Context, query string, scan func(*sql.Rows) error) error {
	rows, err := d.pool.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// readTables leaves out the policy's own tables.
func (d *drafter) readTables(ctx context.Context, policyTable string) error {
	policyTable = policyTable[strings.LastIndex(policyTable, ".")+1:]
	err := d.each(ctx, tableQueries[d.dialect], func(rows *sql.Rows) error {
		t := &table{}
		err := rows.Scan(&t.name, &t.view)
		if !strings.EqualFold(t.name, policyTable) && !strings.HasPrefix(t.name, "sekisho_") {
			d.tables = append(d.tables, t)
		}
		return err
	})
	slices.SortFunc(d.tables, func(a, b *table) int { return strings.Compare(a.name, b.name) })
	return err
}

func (d *drafter) readReferences(ctx context.Context) error {
	var last [2]string
	return d.each(ctx, referenceQueries[d.dialect], func(rows *sql.Rows) error {
		var key [2]string
		var column string
		var r reference
		if err := rows.Scan(&key[0], &key[1], &column, &r.target, &r.referenced); err != nil {
			return err
		}
		t := d.table(key[0])
		if t == nil {
			return nil
		}
		if key != last {
			r.to, last = d.table(r.target), key
			t.references = append(t.references, r)
		}
		current := &t.references[len(t.references)-1]
		current.columns = append(current.columns, column)
		return nil
	})
}

// table finds a table by its name. SQLite keeps a foreign key's target in whatever case it was typed.
func (d *drafter) table(name string) *table {
	return first(d.tables, func(t *table) bool {
		return t.name == name || d.dialect == dialect.SQLite && strings.EqualFold(t.name, name)
	})
}

// column returns the first of the names that the table has, in any spelling, among the columns that pass a test.
func (t *table) column(test func(*schema.Column) bool, names ...string) *schema.Column {
	for _, name := range names {
		if c := first(t.columns, func(c *schema.Column) bool { return schema.SameColumn(c.Name, name) && test(c) }); c != nil {
			return c
		}
	}
	return nil
}

func anyColumn(*schema.Column) bool { return true }

func (t *table) ask(question string, choices ...string) {
	t.questions = append(t.questions, openQuestion{question, choices})
}

func first[T any](items []*T, test func(*T) bool) *T {
	if at := slices.IndexFunc(items, test); at >= 0 {
		return items[at]
	}
	return nil
}
