package schema

import (
	"context"
	"database/sql"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// union is one statement that reads things, table grants and the revision's token, as the branches of a UNION ALL.
//
// It is written without the values of any one question, so once finished it can serve many, at the same time.
type union struct {
	catalog *Catalog
	table   string // by which dbresolver tells the database
	session
	with     []fragment
	branches []*branch
	// types has that of each column, from the tag on. The tag is the place of a row's branch.
	types []columnType
	// loading, if not nil, is the branch that also has every column of this kind's table, whose alias there is t0.
	loading *branch
	loaded  *Kind
	// limit is the most rows that the statement may have, or 0.
	limit int

	whole fragment
}

// session is all of a Via that a union's text depends on.
type session struct {
	variant
	inTransaction bool
	lock          dialect.Lock
}

// branch is one SELECT. Each of its rows may hold some things, some table grants and the token.
type branch struct {
	union      *union
	distinct   bool
	selected   map[column]fragment
	from, test fragment

	things            []thingColumns
	grants            []grantColumns
	token, autocommit column
	// repeats says that a join to a table grant can give a thing several rows.
	repeats bool
	// rowID is that of the row which the branch loads.
	rowID column
}

// column is a place in a union's row. The zero column is not selected, and reads as null.
type column int

const tagColumn column = 1

// columnType keeps apart the values that a UNION would refuse to mix, or would convert.
type columnType int

const (
	signedColumn columnType = iota
	unsignedColumn
	bytesColumn
)

type unionRow struct {
	*branch
	cells []cell
	rowReader
}

func (r *unionRow) text(at column) string { return r.cells[at].text() }
func (r *unionRow) null(at column) bool   { return r.cells[at].null() }
func (r *unionRow) flag(at column) bool   { return r.number(at) == 1 }

// number reads a null as 0.
func (r *unionRow) number(at column) int64 {
	if r.cells[at].held == heldNumber {
		return r.cells[at].number
	}
	if r.null(at) {
		return 0
	}
	n, _ := strconv.ParseInt(r.text(at), 10, 64) // the statement itself selects each number
	return n
}

func (c *Catalog) sessionOf(via Via, table string) session {
	return session{c.variantOf(via, table), via.Tx != nil, min(via.Lock, dialect.Shared)}
}

func (c *Catalog) newUnion(via Via, table string) *union {
	return &union{catalog: c, table: table, session: c.sessionOf(via, table), types: []columnType{tagColumn: signedColumn}}
}

func (u *union) newBranch(from, test fragment) *branch {
	b := &branch{union: u, from: from, test: test, selected: map[column]fragment{tagColumn: {sql: strconv.Itoa(len(u.branches))}}}
	u.branches = append(u.branches, b)
	return b
}

// add selects a value in the first column of its type that the branch has free.
func (b *branch) add(t columnType, value fragment) column {
	u, at := b.union, tagColumn
	for int(at) < len(u.types) && (u.types[at] != t || b.selected[at].sql != "") {
		at++
	}
	if int(at) == len(u.types) {
		u.types = append(u.types, t)
	}
	b.selected[at] = value
	return at
}

func (b *branch) number(sql string) column { return b.add(signedColumn, fragment{sql: sql}) }

// asNumber reports whether a union can select a key as it is. On SQLite, any column can hold any value.
func (k Key) asNumber() bool {
	return k.Integer() && k.dialect != dialect.SQLite && !strings.Contains(k.typeName, "zerofill") && !strings.HasPrefix(k.typeName, "year")
}

// id selects a key's value, if it has a column.
func (b *branch) id(key Key, alias string) column {
	switch {
	case key.Column == nil:
		return 0
	case !key.asNumber():
		return b.add(bytesColumn, fragment{sql: key.bytes(alias)})
	case key.unsigned():
		return b.add(unsignedColumn, fragment{sql: key.In(alias)})
	default:
		return b.number(key.In(alias))
	}
}

func (b *branch) leftJoin(table, alias string, on fragment) {
	b.from = b.from.then(" LEFT JOIN "+b.union.catalog.Dialect.Quote(table)+" "+alias+" ON ", on)
}

// selectToken comes after the branch's own joins. A transaction has its own view of the revision, which is read apart.
func (b *branch) selectToken() {
	u, c := b.union, b.union.catalog
	if u.inTransaction {
		return
	}
	if c.revision != "" {
		token, join := c.tokenSQL(u.variant)
		if join != "" && b.from.sql == "" {
			b.from.sql = "(SELECT 1 AS one) one"
		}
		b.token, b.from.sql = b.number(token), b.from.sql+join
	}
	if c.Dialect == dialect.MySQL {
		b.autocommit = b.number(flag(sqltx.AutocommitColumn))
	}
}

// addToken gives the token a branch of its own, so that it is read even if nothing else is found.
func (u *union) addToken() { u.newBranch(fragment{}, fragment{}).selectToken() }

// locking ends each SELECT of a locking check on MySQL, where a plain read would see the transaction's snapshot.
func (u *union) locking() string {
	if u.catalog.Dialect != dialect.MySQL {
		return ""
	}
	return u.catalog.Dialect.Locking(u.lock)
}

// operand makes a SELECT fit to stand beside UNION.
func (u *union) operand(query fragment) fragment {
	if suffix := u.locking(); suffix != "" {
		query.sql = "(" + query.sql + suffix + ")"
	}
	return query
}

func (b *branch) query() fragment {
	u, query := b.union, fragment{sql: "SELECT "}
	if b.distinct {
		query.sql += "DISTINCT "
	}
	for at, comma := tagColumn, ""; int(at) < len(u.types); at, comma = at+1, ", " {
		value, selected := b.selected[at]
		switch {
		case selected:
		case u.catalog.Dialect != dialect.Postgres:
			value.sql = "NULL"
		case u.types[at] == bytesColumn:
			value.sql = "NULL::bytea"
		default:
			value.sql = "NULL::bigint"
		}
		query = query.then(comma, value)
		query.sql += " AS c" + strconv.Itoa(int(at))
	}
	if b == u.loading {
		query.sql += ", t0.*"
	}
	if query = query.then(" FROM ", b.from).then(" WHERE ", b.test); len(b.things)+len(b.grants) == 0 && b != u.loading {
		return query // the token's needs no lock
	}
	return u.operand(query)
}

// finish writes the statement. Nothing changes the union afterwards.
func (u *union) finish() *union {
	var with, selects fragment
	for _, set := range u.with {
		with = with.join(", ", set)
	}
	for _, b := range u.branches {
		if b != u.loading {
			selects = selects.join(" UNION ALL ", b.query())
		}
	}
	if u.loading != nil {
		selects = u.loading.query().then(" UNION ALL ", u.padded(selects))
	}
	u.whole = fragment{}.then("WITH RECURSIVE ", with).join(" ", selects)
	if u.limit > 0 {
		u.whole.sql += " LIMIT " + strconv.Itoa(u.limit+1)
	}
	return u
}

// run hands over each row, and returns the token, or 0 if no row had one.
func (u *union) run(ctx context.Context, via Via, q *question, take func(*unionRow) error) (token int64, err error) {
	rows, err := u.send(ctx, via, q)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	row := unionRow{cells: make([]cell, len(u.types))}
	targets := make([]any, len(u.types)-1)
	for i := range targets {
		targets[i] = &row.cells[i+1]
	}
	if u.loading != nil {
		targets, err = row.extend(rows, slices.Clip(targets))
	}
	for seen := 1; err == nil && rows.Next(); seen++ {
		if err = rows.Scan(targets...); err != nil {
			break
		}
		if row.branch = u.branches[row.number(tagColumn)]; row.token != 0 {
			token = row.number(row.token)
		}
		if row.autocommit != 0 {
			err = sqltx.Autocommit{}.Scan(row.number(row.autocommit))
		}
		if err == nil {
			err = take(&row)
		}
		if err == nil && u.limit > 0 && seen > u.limit {
			err = fault.Unsupported("%w: the answer needs more than %d rows", ErrTooMany, u.limit)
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

func (u *union) send(ctx context.Context, via Via, q *question) (*sql.Rows, error) {
	c, v, kept := u.catalog, u.variant, &u.catalog.unions
	filled := u.whole.fill(q)
	if v.text = c.Dialect.Bind(filled.sql); q.irregular {
		kept = nil
	}
	return c.send(ctx, via, u.table, kept, v, func() string { return v.text }, filled.args)
}
