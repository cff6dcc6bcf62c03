package check

import (
	"cmp"
	"context"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/check/fill"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Destination checks that rows of a kind can be loaded into dest.
func (c *Checker) Destination(ctx context.Context, kind *schema.Kind, dest any) (*fill.Destination, error) {
	if kind.Table == "" {
		return nil, fault.Misuse("things of kind %q cannot be loaded: it has no table", kind.Name)
	}
	into, err := fill.Into(hostctx.Detach(ctx), cmp.Or(c.tx, c.db), dest)
	if err != nil {
		return nil, err
	}
	return into, c.catalog.Suits(kind, into.Model())
}

// Load fills a case's destination with no check, for when something else has decided. It reports false if an ID has no row.
func (c *Checker) Load(ctx context.Context, k Case) (bool, error) {
	if err := c.usable(); err != nil {
		return false, err
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	resolved, err := k.Operation.plan.ReadRows(ctx, c.via, k.IDs)
	if err != nil {
		return false, err
	}
	return c.fill(k.Into, resolved, k.IDs)
}

// load hands over the rows of the IDs that a case was allowed, if it has a destination.
func (f *facts) load(k *Case, allowed []string) (bool, error) {
	if k.Into == nil {
		return true, nil
	}
	return f.checker.fill(k.Into, f.lookup(k.Operation.plan).resolved, allowed)
}

func (f *facts) loadAmong(k *Case, answers []bool) error {
	if k.Into == nil {
		return nil
	}
	var allowed []string
	for i, id := range k.IDs {
		if answers[i] = answers[i] && f.lookup(k.Operation.plan).resolved.Row(id) != nil; answers[i] {
			allowed = append(allowed, id)
		}
	}
	_, err := f.load(k, allowed)
	return err
}

func (c *Checker) fill(into *fill.Destination, from *schema.Resolved, ids []string) (bool, error) {
	rows := make([][]any, len(ids))
	for i, id := range ids {
		if rows[i] = from.Row(id); rows[i] == nil {
			return false, nil
		}
	}
	err := into.Fill(c.replayer, from.Columns, rows)
	return err == nil, err
}
