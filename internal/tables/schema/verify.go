package schema

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// This file holds declarations against the database, so that a mistake stops the start and not the first request.

// settle completes a copy of a declaration, whose parent is settled already, and returns all that is wrong with it.
func (c *Catalog) settle(ctx context.Context, db *gorm.DB, kind *Kind) []error {
	mistakes := slices.Clone(kind.Mistakes)
	note := func(err error) bool {
		mistakes = append(mistakes, err)
		return err == nil
	}
	kind.Key = Key{KeyType: kind.KeyType}
	note(kind.checkName())
	if kind.Fetch == nil && db == nil {
		return append(mistakes, fault.Misuse("kinds with tables need a database"))
	}
	if kind.Model != nil {
		mistakes = append(mistakes, kind.readModel(db)...)
		if kind.model == nil {
			return mistakes
		}
	}
	if !note(kind.checkSource()) || kind.Fetch == nil && !note(c.readColumns(ctx, kind)) {
		return mistakes
	}
	if kind.Fetch == nil {
		note(c.settleKey(ctx, kind))
		if kind.LabelColumn != "" {
			note(c.Readable(ctx, kind, kind.LabelColumn))
		}
		for _, live := range kind.Live {
			if condition, err := c.settleLiveness(ctx, kind, live); note(err) {
				kind.alive = append(kind.alive, condition)
			}
		}
		if len(kind.Live) == 0 && kind.Model == nil && kind.find("deleted_at") != nil {
			c.advise(kind, "a table has deleted_at, but its kind declares no SoftDelete, so deleted rows count as present")
		}
	}
	note(c.settleLink(ctx, kind))
	note(c.settleNest(ctx, kind))
	return mistakes
}

func (c *Catalog) readColumns(ctx context.Context, kind *Kind) (err error) {
	if err = c.try(ctx, kind, "SELECT 1 FROM "+c.Dialect.Quote(kind.Table)+" t WHERE 1 = 0"); err == nil {
		kind.columns, err = describe(ctx, c.Pool(kind.Table), c.Dialect, kind.Table)
	}
	return c.blame(ctx, err, "its table "+kind.Table+" cannot be read")
}

func (c *Catalog) settleKey(ctx context.Context, kind *Kind) error {
	if kind.KeyColumn == "" && kind.Model != nil {
		return fault.Misuse("its model %s has no primary key of one column; name a unique column with Key", kind.Model)
	}
	column, err := c.Column(ctx, kind, kind.KeyColumn)
	if err != nil {
		return err
	}
	if key := (Key{column, kind.KeyType}); key.suits() {
		kind.Key = key
		return nil
	}
	return fault.Misuse("its Go ID type does not suit the column %s", column)
}

func (c *Catalog) settleLink(ctx context.Context, kind *Kind) (err error) {
	var reference, target *Column
	switch parent := kind.Parent; {
	case parent == nil && kind.Referenced != "":
		return fault.Misuse("it has References, and no parent")
	case parent == nil:
		return nil
	case kind.Referenced != "" && (kind.Fetch != nil || parent.Fetch != nil):
		return fault.Misuse("it has References, which needs a table for both it and its parent")
	case kind.Fetch == nil && kind.ParentColumn == "" && kind.Model == nil:
		return fault.Misuse("it names no column for its parent %q", parent.Name)
	case kind.Fetch == nil && kind.ParentColumn == "": // readModel has said why
		return nil
	case kind.Fetch == nil:
		if reference, err = c.Column(ctx, kind, kind.ParentColumn); err != nil {
			return err
		}
	}
	if kind.Parent.Fetch == nil && kind.Parent.Key.Column == nil { // the parent has its own mistake
		return nil
	}
	if kind.Referenced != "" {
		if target, err = c.Column(ctx, kind.Parent, kind.Referenced); err != nil {
			return err
		}
	}
	kind.Link, err = newLink(reference, kind.Parent, target)
	return err
}

func (c *Catalog) settleNest(ctx context.Context, kind *Kind) error {
	switch {
	case kind.NestColumn == "":
		return nil
	case slices.ContainsFunc(kind.Levels(), func(level *Kind) bool { return level.Fetch != nil }):
		return fault.Misuse("it nests, which needs a table for it and for each of its ancestors")
	case kind.Parent != nil && SameColumn(kind.NestColumn, kind.ParentColumn):
		return fault.Misuse("its column %s cannot name both a %s and a %s", kind.NestColumn, kind.Name, kind.Parent.Name)
	}
	reference, err := c.Column(ctx, kind, kind.NestColumn)
	if err != nil || kind.Key.Column == nil {
		return err
	}
	target := kind.Key.Column
	if kind.NestReferenced != "" {
		if target, err = c.Column(ctx, kind, kind.NestReferenced); err != nil {
			return err
		}
	}
	if reference == target {
		return fault.Misuse("it nests by %s, so each thing would lie in itself; name the column that holds the one above", reference.Name)
	}
	kind.Nest, err = newLink(reference, kind, target)
	return err
}

// Described reports whether the kind has a table whose columns are known.
func (k *Kind) Described() bool { return k.columns != nil }

func (k *Kind) find(name string) *Column {
	for _, column := range k.columns {
		if column.Name == name || column.dialect != dialect.Postgres && strings.EqualFold(column.Name, name) {
			return column
		}
	}
	return nil
}

// Column returns a column of a described kind, or an error that says which is wrong. It is for start-up.
func (c *Catalog) Column(ctx context.Context, kind *Kind, name string) (*Column, error) {
	if err := c.Readable(ctx, kind, name); err != nil {
		return nil, err
	}
	if column := kind.find(name); column != nil {
		return column, nil
	}
	return nil, fault.Misuse("the database does not tell the type of the column %s.%s", kind.Table, name)
}

// Readable says why a column of a kind's table cannot be read now, or returns nil.
func (c *Catalog) Readable(ctx context.Context, kind *Kind, name string) error {
	if err := CheckColumn(name); err != nil {
		return err
	}
	err := c.try(ctx, kind, "SELECT t."+c.Dialect.Quote(name)+" FROM "+c.Dialect.Quote(kind.Table)+" t WHERE 1 = 0")
	return c.blame(ctx, err, "the column "+kind.Table+"."+name+" cannot be read")
}

// Condition returns the copy of a declared condition that can write SQL, for an operation on a kind.
// It returns nil and no error where the condition's table has a mistake of its own.
func (c *Catalog) Condition(ctx context.Context, on *Kind, declared *Condition) (settled *Condition, err error) {
	switch kind := c.Of(declared.Kind); {
	case !slices.Contains(on.Levels(), kind):
		err = fault.Misuse("its kind is neither the declared %q nor an ancestor of it", on.Name)
	case kind.Fetch != nil:
		err = fault.Misuse("its kind comes from a function, and has no columns")
	case kind.Described():
		settled, err = c.settleCondition(ctx, kind, declared)
	}
	return settled, fault.In(`the condition "`+declared.Text+`"`, err)
}

func (c *Catalog) settleCondition(ctx context.Context, kind *Kind, declared *Condition) (*Condition, error) {
	column, err := c.Column(ctx, kind, declared.Column)
	mistakes := append(slices.Clone(declared.mistakes), err)
	if err != nil {
		return nil, fault.All(mistakes...)
	}
	settled := *declared
	settled.Kind, settled.column = kind, column
	for _, v := range declared.values {
		literals := column.literals(v)
		if literals == nil || v.number() && column.is(textType) && c.holdsOnlyWords(ctx, column) {
			mistakes = append(mistakes, fault.Misuse("%s is not a value of %s; give the value as it is stored", v, column))
		}
		settled.literals = append(settled.literals, literals...)
	}
	if err := fault.All(mistakes...); err != nil {
		return nil, err
	}
	err = c.try(ctx, kind, "SELECT "+settled.test("t")+" FROM "+c.Dialect.Quote(kind.Table)+" t WHERE 1 = 0")
	return &settled, c.blame(ctx, err, "it cannot be compared with "+column.String())
}

// holdsOnlyWords looks at some rows of a text column. A number would meet none of
// those, as with false and a column of Y and N, so the host must mean something else.
func (c *Catalog) holdsOnlyWords(ctx context.Context, column *Column) (words bool) {
	rows, err := c.Pool(column.table).QueryContext(ctx, "SELECT "+column.In("t")+" FROM "+c.Dialect.Quote(column.table)+" t LIMIT 1000")
	if err != nil {
		return false
	}
	defer rows.Close()
	for text := (sql.NullString{}); rows.Next() && rows.Scan(&text) == nil; {
		if plainNumber.MatchString(text.String) {
			return false
		}
		words = words || text.String != ""
	}
	return words && rows.Err() == nil
}

// try runs a query that finds no rows.
func (c *Catalog) try(ctx context.Context, kind *Kind, query string, args ...any) error {
	rows, err := c.Pool(kind.Table).QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	rows.Next()
	return errors.Join(rows.Err(), ctx.Err())
}

// blame tells a wrong declaration from a database that does not answer at all. It returns nil for a nil cause.
func (c *Catalog) blame(ctx context.Context, cause error, mistake string) error {
	switch {
	case cause == nil:
		return nil
	case c.pool.PingContext(ctx) != nil:
		return fault.Unavailable("checking the declarations", cause)
	default:
		return fault.Misuse("%s: %w", mistake, cause)
	}
}
