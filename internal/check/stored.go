package check

import (
	"context"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Unchanged returns the columns in which the row of every ID holds the sent value.
// It checks no right, and its answer tells what is stored: authorize first.
func (c *Checker) Unchanged(ctx context.Context, kind *schema.Kind, ids []string, sent map[string]schema.Sent) ([]string, error) {
	if err := c.usable(); err != nil {
		return nil, err
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	return c.catalog.Unchanged(ctx, c.querier(kind), kind, ids, sent)
}

// CheckStored says why Unchanged could not read these columns of a kind, or returns nil.
func (c *Checker) CheckStored(ctx context.Context, kind *schema.Kind, columns []string) error {
	if kind.Fetch != nil {
		return fault.Misuse("the kind %q comes from a function, so it has no stored row", kind.Name)
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	for _, column := range columns {
		if err := c.catalog.Readable(ctx, kind, column); err != nil {
			return err
		}
	}
	return nil
}
