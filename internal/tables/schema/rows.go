package schema

import (
	"context"
	"database/sql"
	"reflect"
	"slices"
	"strings"

	gormschema "gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// A check that loads selects every column of its targets after its own. The values are kept as the
// driver gave them, so that no code of the host's meets a row before the verdict.

// Row returns an ID's row, in the order of Columns, or nil.
func (r *Resolved) Row(id string) []any {
	if i := r.position(id); i >= 0 && r.rows != nil {
		return r.rows[i]
	}
	return nil
}

// kindAndModel is a kind, and a model that may hold its rows.
type kindAndModel struct {
	kind  *Kind
	model *gormschema.Schema
}

// Suits says why a model must not be filled with a kind's rows, or returns nil.
func (c *Catalog) Suits(kind *Kind, model *gormschema.Schema) error {
	if _, known := c.suited.Load(kindAndModel{kind, model}); known {
		return nil
	}
	// Either name may leave out the schema.
	if a, b := "."+strings.ToLower(model.Table), "."+strings.ToLower(kind.Table); !strings.HasSuffix(a, b) && !strings.HasSuffix(b, a) {
		return fault.Misuse("the model %s is of the table %s, but the operation's rows are in %s; a narrower model needs a TableName method", model.Name, model.Table, kind.Table)
	}
	for _, field := range model.Fields {
		_, hides := reflect.New(field.IndirectFieldType).Interface().(gormschema.QueryClausesInterface)
		if hides && !slices.ContainsFunc(kind.Live, func(live Liveness) bool { return strings.EqualFold(live.Column, field.DBName) }) {
			return fault.Misuse("the model %s hides rows by %s, and the kind %q does not; declare it with SoftDelete, or load into a model without that field", model.Name, field.DBName, kind.Name)
		}
	}
	c.suited.Store(kindAndModel{kind, model}, true)
	return nil
}

// rowReader takes the columns that follow a statement's own.
type rowReader struct {
	columns []string
	values  []any
}

// extend adds a target for each column that has none.
func (w *rowReader) extend(rows *sql.Rows, targets []any) ([]any, error) {
	names, err := rows.Columns()
	if err != nil || len(names) <= len(targets) {
		return targets, err
	}
	w.columns = names[len(targets):]
	w.values, targets = make([]any, len(w.columns)), slices.Grow(targets, len(w.columns))
	for i := range w.values {
		targets = append(targets, &w.values[i])
	}
	return targets, nil
}

// keep files the row that was last scanned.
func (w *rowReader) keep(r *Resolved, at int) {
	if r.rows == nil {
		r.rows = make([][]any, len(r.ids))
	}
	r.Columns, r.rows[at] = w.columns, slices.Clone(w.values)
}

// selectRows has a union read the rows of the question's IDs, in a branch of their own.
func (u *union) selectRows(kind *Kind) {
	asked := among(kind.Key, "t0", func(q *question) []string { return q.ids })
	u.loading, u.loaded = u.newBranch(fragment{sql: u.catalog.Dialect.Quote(kind.Table) + " t0"}, asked.and(kind.LikelyAlive("t0"))), kind
	u.loading.rowID = u.loading.id(kind.Key, "t0")
}

// padded fits a union's other branches, if it has any, below that of the rows. A join that
// finds nothing pads them with nulls, in the number and the types that the table has now.
func (u *union) padded(others fragment) fragment {
	if others.sql == "" {
		return others
	}
	// By "ON 1 = 0" alone, SQLite and MariaDB would read the whole table for each row.
	table := u.catalog.Dialect.Quote(u.loaded.Table)
	nothing := "(SELECT * FROM " + table + " LIMIT 0) t ON 1 = 0"
	if u.catalog.Dialect == dialect.MySQL { // where to make that empty table would double the time
		nothing = table + " t ON " + u.loaded.Key.In("t") + " = NULL"
	}
	others.sql = "SELECT o.*, t.* FROM (" + others.sql + ") o LEFT JOIN " + nothing
	return others
}

// takeRow files a row of the branch that selectRows made. One that only a lax collation has found is left out.
func (r *Resolved) takeRow(part *part, row *unionRow) error {
	at := r.position(row.text(row.rowID))
	if at < 0 {
		return nil
	}
	if r.rows != nil && r.rows[at] != nil {
		return errNotUnique(part)
	}
	row.keep(r, at)
	return nil
}

// ReadRows reads the rows of some IDs, whatever their ancestors.
func (p *Plan) ReadRows(ctx context.Context, via Via, ids []string) (*Resolved, error) {
	part := p.parts[0]
	kind, r := part.levels[0], prepare(part.asked, ids)
	for ids := range slices.Chunk(r.ids, chunkSize) {
		u := p.catalog.newUnion(via, kind.Table)
		u.selectRows(kind)
		u.loading.selectToken() // for its test of autocommit
		if _, err := u.finish().run(ctx, via, p.catalog.newQuestion(via, ids, nil), func(row *unionRow) error { return r.takeRow(part, row) }); err != nil {
			return nil, fault.Unavailable("reading rows of kind "+kind.Name, err)
		}
	}
	return r, nil
}
