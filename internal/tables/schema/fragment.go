package schema

import (
	"slices"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// fragment is SQL with a question mark for each argument, and no other.
type fragment struct {
	sql  string
	args []any
}

// join puts a separator between two fragments, unless either is empty.
func (f fragment) join(separator string, next fragment) fragment {
	if f.sql == "" {
		return next
	}
	return f.then(separator, next)
}

// then adds some words and the next fragment, unless that is empty.
func (f fragment) then(words string, next fragment) fragment {
	if next.sql == "" {
		return f
	}
	return fragment{f.sql + words + next.sql, slices.Concat(f.args, next.args)}
}

func (f fragment) and(sql string, args ...any) fragment { return f.join(" AND ", fragment{sql, args}) }

// where puts a query before a test, which may be empty.
func (f fragment) where(query string) fragment { return fragment{sql: query}.then(" WHERE ", f) }

// blank is an argument that stands for SQL, which each question fills in for itself.
type blank func(*question) fragment

func (b blank) fragment() fragment { return fragment{"?", []any{b}} }

// question has the values for the blanks of one statement.
type question struct {
	ids []string
	// subjects has, for each of the catalog's grants, the values of those asked about.
	subjects [][]string
	now      time.Time
	window   Window

	// reusable says that a statement with placeholders is better than one with literals.
	reusable bool
	// irregular is set by a blank whose text is one of too many to keep prepared.
	irregular bool
}

// newQuestion takes a nil query for no table grants.
func (c *Catalog) newQuestion(via Via, ids []string, query *GrantQuery) *question {
	q := &question{ids: ids, reusable: c.reusable(via) || c.Dialect == dialect.SQLite}
	if query != nil {
		q.now, q.window, q.subjects = query.Now, query.Window, make([][]string, len(c.Grants))
		for i, g := range c.Grants {
			q.subjects[i] = g.Subject.Values(query.Subjects)
		}
	}
	return q
}

// among is a blank for the test of a column against some storable values, at least one.
func among(key Key, alias string, values func(*question) []string) fragment {
	return blank(func(q *question) fragment {
		test, args, regular := key.among(alias, values(q), q.reusable)
		q.irregular = q.irregular || !regular
		return fragment{test, args}
	}).fragment()
}

func these(values []string) func(*question) []string {
	return func(*question) []string { return values }
}

func (f fragment) fill(q *question) fragment {
	var text strings.Builder
	text.Grow(len(f.sql) + 32*len(f.args))
	args, rest := make([]any, 0, len(f.args)), f.sql
	for _, arg := range f.args {
		before, after, _ := strings.Cut(rest, "?")
		text.WriteString(before)
		if b, ok := arg.(blank); ok {
			filled := b(q)
			text.WriteString(filled.sql)
			args = append(args, filled.args...)
		} else {
			text.WriteByte('?')
			args = append(args, arg)
		}
		rest = after
	}
	text.WriteString(rest)
	return fragment{text.String(), args}
}
