package schema

import (
	"context"
	"database/sql"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/sqltx"
)

// union is one statement that reads things, table grants and the revision's token, as the branches of a UNION ALL.
//
// Every row has a tag, which says from which branch it came, then four texts and some numbers.
// The tag is 0 for the token, from 1 up for the levels, and from -1 down for the catalog's grants.
type union struct {
	catalog *Catalog
	via     Via
	table   string // by which dbresolver tells the database
	numbers int
	with    []fragment
	selects []fragment
	// rows, if not empty, is the branch that also has every column of rowsTable.
	rows      fragment
	rowsTable string
	// irregular says that the text is one of too many to keep prepared.
	irregular bool
}

// fragment is SQL with a question mark for each argument, and no other.
type fragment struct {
	sql  string
	args []any
}

func (f fragment) and(sql string, args ...any) fragment {
	if sql == "" {
		return f
	}
	if f.sql != "" {
		sql = f.sql + " AND " + sql
	}
	return fragment{sql, slices.Concat(f.args, args)}
}

// where puts a query before a test, which may be empty.
func (f fragment) where(query string) fragment {
	if f.sql == "" {
		return fragment{sql: query}
	}
	return fragment{query + " WHERE " + f.sql, f.args}
}

type unionRow struct {
	tag     int
	texts   [4]cell
	numbers []int64
	rowReader
}

func (c *Catalog) newUnion(via Via, table string) *union {
	return &union{catalog: c, via: via, table: table, numbers: 2}
}

func (u *union) among(key Key, alias string, values []string) fragment {
	test, args, regular := key.among(alias, values, u.catalog.reusable(u.via) || u.catalog.Dialect == dialect.SQLite)
	u.irregular = u.irregular || !regular
	return fragment{test, args}
}

// locking ends each SELECT of a locking check on MySQL, where a plain read would see the transaction's snapshot.
func (u *union) locking() string {
	if u.catalog.Dialect != dialect.MySQL {
		return ""
	}
	return u.catalog.Dialect.Locking(min(u.via.Lock, dialect.Shared))
}

// operand makes a SELECT fit to stand beside UNION.
func (u *union) operand(query string) string {
	if suffix := u.locking(); suffix != "" {
		return "(" + query + suffix + ")"
	}
	return query
}

// columns fills up a branch's row. A text may be "".
func (u *union) columns(tag int, texts [4]string, numbers ...string) string {
	return strings.Join(u.cells(tag, texts, numbers...), ", ")
}

func (u *union) cells(tag int, texts [4]string, numbers ...string) []string {
	columns := append(make([]string, 0, 1+len(texts)+u.numbers), strconv.Itoa(tag))
	for _, text := range texts {
		switch {
		case text != "":
			columns = append(columns, text)
		case u.catalog.Dialect == dialect.Postgres:
			columns = append(columns, "NULL::bytea")
		default:
			columns = append(columns, "NULL")
		}
	}
	return slices.Concat(columns, numbers, slices.Repeat([]string{"0"}, u.numbers-len(numbers)))
}

func (u *union) text(v variant, limit int) (text string, args []any) {
	c := u.catalog
	token, join, autocommit := "0", "", "1"
	if c.revision != "" && u.via.Tx == nil { // a transaction has its own view of the revision, which is read apart
		token, join = c.tokenSQL(v)
	}
	if c.needsAutocommit(u.via) {
		autocommit = sqltx.AutocommitColumn
	}
	cells := u.cells(0, [4]string{}, "COALESCE("+token+", 0)", autocommit)
	for i := range cells { // withRows makes a table of the branches, whose columns need names
		cells[i] += " AS c" + strconv.Itoa(i)
	}
	first := "SELECT " + strings.Join(cells, ", ")
	if join != "" {
		first += " FROM (SELECT 1 AS one) one" + join
	}

	var all strings.Builder
	for i, f := range u.with {
		all.WriteString([]string{"WITH RECURSIVE ", ", "}[min(i, 1)] + f.sql)
		args = append(args, f.args...)
	}
	branches := fragment{sql: first}
	for _, f := range u.selects {
		branches = fragment{branches.sql + " UNION ALL " + u.operand(f.sql), append(branches.args, f.args...)}
	}
	if u.rows.sql != "" {
		branches = u.withRows(branches)
	}
	all.WriteString(" " + branches.sql)
	args = append(args, branches.args...)
	if limit > 0 {
		all.WriteString(" LIMIT " + strconv.Itoa(limit+1))
	}
	return c.Dialect.Bind(strings.TrimSpace(all.String())), args
}

// run hands over each row but the token's: no more than limit, unless that is 0.
func (u *union) run(ctx context.Context, limit int, take func(*unionRow) error) (token int64, err error) {
	rows, err := u.send(ctx, limit)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	row := unionRow{numbers: make([]int64, u.numbers)}
	targets := []any{&row.tag}
	for i := range row.texts {
		targets = append(targets, &row.texts[i])
	}
	for i := range row.numbers {
		targets = append(targets, &row.numbers[i])
	}
	if u.rows.sql != "" {
		targets, err = row.extend(rows, targets)
	}
	for err == nil && rows.Next() {
		switch err = rows.Scan(targets...); {
		case err != nil:
		case row.tag == 0:
			token, err = row.numbers[0], sqltx.Autocommit{}.Scan(row.numbers[1])
		default:
			err = take(&row)
		}
	}
	if err == nil {
		err = rows.Err()
	}
	if err == nil { // an interrupted query can look like a short answer, which could lack a ban
		err = ctx.Err()
	}
	return token, err
}

func (u *union) send(ctx context.Context, limit int) (*sql.Rows, error) {
	c := u.catalog
	v := c.variantOf(u.via, u.table)
	var args []any
	v.text, args = u.text(v, limit)
	kept := &c.unions
	if u.irregular {
		kept = nil
	}
	return c.send(ctx, u.via, u.table, kept, v, func() string { return v.text }, args)
}
