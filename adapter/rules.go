package adapter

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// This file reads and writes the policy table. That may be another program's,
// with NULLs, repeats, no index or a collation that ignores case. So SQL only
// narrows the search: rows are compared here, and deleted by ID.

const ruleColumns = "ptype, v0, v1, v2, v3, v4, v5"

// scanAbove is the number of rows from which one scan beats looking each one up.
const scanAbove = 1000

// cell scans a column into a string, with NULL as "".
type cell string

func (c *cell) Scan(value any) error {
	switch v := value.(type) {
	case nil:
		*c = ""
	case string:
		*c = cell(v)
	case []byte:
		if string(*c) != string(v) { // often the same as in the row before
			*c = cell(v)
		}
	default:
		*c = cell(fmt.Sprint(v))
	}
	return nil
}

// readRules visits the rows of a query that yields id and ruleColumns.
func (c conn) readRules(query string, args []any, visit func(*StoredRow)) error {
	var stored StoredRow
	into := []any{&stored.ID}
	for i := range 1 + len(stored.Row.Values) {
		into = append(into, (*cell)(stored.Row.field(i)))
	}
	return c.each(query, args, func(rows *sql.Rows) error {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		visit(&stored)
		return nil
	})
}

func (c conn) rulesWhere(condition string, args []any, visit func(*StoredRow)) error {
	return c.readRules("SELECT id, "+ruleColumns+" FROM "+c.rules+" WHERE "+condition+c.suffix, args, visit)
}

func (c conn) allRules(visit func(*StoredRow)) error { return c.rulesWhere("1 = 1", nil, visit) }

func (c conn) rulesByID(ids []int64, visit func(*StoredRow)) error {
	return c.among(ids, func(in string, args []any) error { return c.rulesWhere("id "+in, args, visit) })
}

// rulesLike visits at least the rows that have the non-empty fields of one of the examples, some perhaps twice.
func (c conn) rulesLike(examples []Row, visit func(*StoredRow)) error {
	if len(examples) > scanAbove {
		return c.allRules(visit)
	}
	columns := strings.Split(ruleColumns, ", ")
	groups := map[string][][]any{} // the arguments for each shape of condition
	for _, example := range examples {
		var terms []string
		var args []any
		for i, column := range columns {
			if field := *example.field(i); field != "" && plainText(field) {
				terms, args = append(terms, column+" = ?"), append(args, field)
			}
		}
		if len(terms) == 0 {
			return c.allRules(visit)
		}
		if len(terms) > 1 && terms[0] == "ptype = ?" && terms[1] != "v0 = ?" {
			// Else a planner that lacks statistics may walk the unique index over every row of that type.
			terms, args = terms[1:], args[1:]
		}
		shape := "(" + strings.Join(terms, " AND ") + ")"
		groups[shape] = append(groups[shape], args)
	}
	for shape, group := range groups {
		for batch := range batches(group, 32) {
			err := c.rulesWhere(repeat(shape, " OR ", len(batch)), slices.Concat(batch...), visit)
			if c.cannotCompare(err) {
				return c.allRules(visit)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// cannotCompare reports whether MySQL has refused to compare a column with text outside its character set.
func (c conn) cannotCompare(err error) bool { return c.dialect == dialect.MySQL && sqltx.Unfit(err) }

// deleteRules spares a row that another program has rewritten since it was read.
func (c conn) deleteRules(doomed map[int64]*Row) error {
	ids := make([]int64, 0, len(doomed))
	for id := range doomed {
		ids = append(ids, id)
	}
	if c.dialect != dialect.SQLite {
		var unchanged []int64
		err := c.locking().rulesByID(ids, func(stored *StoredRow) {
			if stored.Row == *doomed[stored.ID] {
				unchanged = append(unchanged, stored.ID)
			}
		})
		if err != nil {
			return err
		}
		ids = unchanged
	}
	return c.among(ids, func(in string, args []any) error {
		result, err := c.exec("DELETE FROM "+c.rules+" WHERE id "+in, args...)
		if err != nil {
			return err
		}
		// A trigger or a row-level rule can swallow a delete, and the row would come back at the next comparison.
		n, err := result.RowsAffected()
		if err == nil && n < int64(len(args)) {
			err = fmt.Errorf("%s deleted %d rows of %d", c.base, n, len(args))
		}
		return c.failed(err)
	})
}

// insertRules stores the rows in order, and gives each its new ID.
func (c conn) insertRules(touched []*touchedRow) error {
	for batch := range batches(touched, c.batchSize()) {
		err := c.insertBatch(batch, 0)
		if errors.Is(err, errRefused) && len(batch) > 1 && c.dialect != dialect.Postgres {
			// Only the statement failed, so the culprit can be found and named.
			for i := range batch {
				if err := c.insertBatch(batch[i:i+1], 0); err != nil {
					return err
				}
			}
		}
		if err != nil {
			return err
		}
		c.report(len(batch))
	}
	return nil
}

var errRefused = errors.New("cannot be stored")

// insertBatch reads back what it stored, since a table may cut or recode a value without a word.
// A single row can be given its id; 0 leaves that to the table.
func (c conn) insertBatch(batch []*touchedRow, id int64) error {
	columns := ruleColumns
	var args []any
	if id != 0 {
		columns, args = "id, "+columns, append(args, id)
	}
	pending := make(map[Row]*touchedRow, len(batch))
	for _, t := range batch {
		pending[t.row] = t
		for i := range 1 + len(t.row.Values) {
			args = append(args, *t.row.field(i))
		}
	}
	arrived := func(stored *StoredRow) {
		if t, ok := pending[stored.Row]; ok {
			t.ids = []int64{stored.ID}
			delete(pending, stored.Row)
		}
	}
	query := insertSQL(c.rules, columns, len(batch))
	var err error
	if c.dialect == dialect.MySQL {
		err = c.insertThenRead(query, args, id, arrived)
	} else {
		err = c.readRules(query+" RETURNING id, "+ruleColumns, args, arrived)
	}
	which := func() *phrase.Phrase {
		if len(batch) == 1 {
			return phrase.New("the row %s", batch[0].row)
		}
		return phrase.New("one of the rows from %s to %s", batch[0].row, batch[len(batch)-1].row)
	}
	switch {
	case sqltx.Duplicate(err) && strings.Contains(err.Error(), `_pkey"`):
		return fmt.Errorf("the ID sequence of %s is behind its rows: %w", c.base, err)
	case sqltx.Duplicate(err):
		return fault.Invalid("%s %w: it clashes with a row that the table takes for the same, such as one that differs only in case, accents or trailing spaces", which(), errRefused)
	case sqltx.Unfit(err):
		return fault.Invalid("%s %w: a value is too long for its column, or outside its character set", which(), errRefused)
	case err != nil:
		return err
	}
	for _, t := range batch {
		if pending[t.row] != nil {
			return fault.Invalid("the table would not keep the row %s as it is: a value may be too long for its column, or outside its character set", t.row)
		}
	}
	return nil
}

// insertThenRead does without RETURNING, which MySQL lacks.
func (c conn) insertThenRead(query string, args []any, id int64, visit func(*StoredRow)) error {
	result, err := c.exec(query, args...)
	if err != nil {
		return err
	}
	c.suffix = "" // a transaction always sees its own writes
	if id != 0 {
		return c.rulesByID([]int64{id}, visit)
	}
	first, err := result.LastInsertId()
	if err != nil {
		return c.failed(err)
	}
	return c.rulesWhere("id >= ?", []any{first}, visit)
}
