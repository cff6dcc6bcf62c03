package check

import (
	"context"
	"database/sql"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Filter returns what a statement on db must demand of its rows, so that they are
// those that the case would allow now. The case's IDs do not count.
func (c *Checker) Filter(ctx context.Context, db *gorm.DB, k Case) (*listing.Filter, error) {
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	filter, err := c.beside(db).filter(ctx, k)
	if err != nil {
		return nil, err
	}
	if filter.ReadsGrants() && sqltx.InTransaction(db) && sqltx.AsksForReplica(db) && !sqltx.IsSource(c.db, sqltx.Origin(db)) {
		return nil, fault.Misuse("this list reads table grants, which a replica may hold after they are gone; begin its transaction without dbresolver.Read")
	}
	hostctx.Mark(ctx)
	return filter, nil
}

// List returns, in key order, up to limit IDs on which the subject may do the
// operation. They follow the ID after, or start at the first if that is "".
func (c *Checker) List(ctx context.Context, op *Operation, subject, after string, limit int) ([]string, error) {
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	if err := checkLimit(limit); err != nil {
		return nil, err
	}
	filter, err := c.filter(ctx, Case{Subject: subject, Operation: op})
	if err != nil {
		return nil, err
	}
	if after != "" && !op.Kind.Key.Storable(after) {
		return nil, fault.Invalid("%.60q is not an ID that a %s can have", after, op.Kind.Name)
	}
	things, err := c.page(ctx, op.Kind, limit, func(limit int) listing.Text { return filter.Page(after, limit) })
	if err != nil {
		return nil, err
	}
	hostctx.Mark(ctx)
	ids := make([]string, len(things))
	for i, thing := range things {
		ids[i] = thing.id
	}
	return ids, nil
}

func checkLimit(limit int) error {
	if limit < 1 {
		return fault.Invalid("the limit is %d, and must be at least 1", limit)
	}
	return nil
}

// filter is demandsOf and judge, for every thing of the kind.
func (c *Checker) filter(ctx context.Context, k Case) (*listing.Filter, error) {
	if err := checkSubject(k.Subject); err != nil {
		return nil, err
	}
	if err := c.Model().Ordinary(); err != nil {
		return nil, fmt.Errorf("a list is not possible under this model: %w", err)
	}
	filter, err := c.admitted(k.Operation)
	if err != nil {
		return nil, err
	}
	held, err := c.holdingsOf(ctx, k.Subject)
	if err != nil {
		return nil, err
	}
	for _, parent := range k.Within {
		level, id, ok := locate(filter.Levels, parent)
		if !ok {
			filter.Reach = &listing.Reach{}
			return filter, nil
		}
		filter.Within = append(filter.Within, listing.Thing{Level: level, ID: id})
	}
	op := k.Operation
	reaches := make([]*listing.Reach, len(op.Needs))
	for i, needed := range op.Needs {
		if reaches[i], err = c.reachOf(ctx, &held, op, needed, false); err != nil {
			return nil, err
		}
		if c.Model().Denies() {
			denied, err := c.reachOf(ctx, &held, op, needed, true)
			if err != nil {
				return nil, err
			}
			filter.Except = append(filter.Except, denied)
		}
	}
	filter.Reach, filter.Also = reaches[0], reaches[1:]
	c.reaches.Inform(ctx, c.querier(op.Kind), filter)
	return filter, nil
}

// admitted is steps 2 and 3 alone, which hold under any model.
func (c *Checker) admitted(op *Operation) (*listing.Filter, error) {
	if err := c.usable(); err != nil {
		return nil, err
	}
	for _, kind := range op.plan.Levels {
		if kind.Fetch != nil {
			return nil, fault.Unsupported("things of kind %q cannot be listed in SQL: the kind %q has no table", op.Kind.Name, kind.Name)
		}
	}
	return &listing.Filter{
		Dialect: c.catalog.Dialect, Levels: op.plan.Levels, Conditions: op.Conditions, Anchor: op.Anchor, Reach: listing.Everywhere(),
		Now: c.clock(),
	}, nil
}

// locate finds a ref's level and ID. It reports whether a thing at that level could have the ID.
func locate(levels []*schema.Kind, ref string) (level int, id string, ok bool) {
	level, id = schema.LevelOf(levels, ref)
	ok = level >= 0 && levels[level].Key.InChain(id)
	return level, id, ok && (level > 0 || levels[0].Nest != nil || levels[0].Key.Storable(id))
}

// listed is a row of one of listing's queries.
type listed struct{ id, label string }

// page passes over keys that no check could name, and asks for more, so that only the last page is short.
func (c *Checker) page(ctx context.Context, kind *schema.Kind, limit int, query func(limit int) listing.Text) ([]listed, error) {
	for asked := limit; ; asked *= 2 {
		things, err := c.read(ctx, kind, query(asked))
		if err != nil {
			return nil, err
		}
		last := len(things) < asked
		things = slices.DeleteFunc(things, func(thing listed) bool { return kind.Canonical(thing.id) != nil })
		if last || len(things) >= limit {
			return things[:min(len(things), limit)], nil
		}
	}
}

func (c *Checker) read(ctx context.Context, kind *schema.Kind, query listing.Text) (things []listed, err error) {
	defer func() { err = fault.Unavailable("listing things of kind "+kind.Name, err) }()
	rows, err := c.querier(kind).QueryContext(ctx, c.catalog.Dialect.Bind(query.SQL), query.Args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var id, label sql.NullString
	for rows.Next() {
		if err := rows.Scan(&id, &label); err != nil {
			return nil, err
		}
		things = append(things, listed{id.String, label.String})
	}
	if err := rows.Err(); err != nil {
		return nil, err
	}
	return things, ctx.Err() // SQLite's driver may end its rows early, and call that a success
}
