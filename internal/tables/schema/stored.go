package schema

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// Unchanged returns the columns in which the row of every ID holds the sent value.
// The IDs are distinct. If one has no row, nothing is unchanged.
func (c *Catalog) Unchanged(ctx context.Context, via Querier, kind *Kind, ids []string, sent map[string]Sent) ([]string, error) {
	if slices.ContainsFunc(ids, func(id string) bool { return !kind.Key.Storable(id) }) {
		return nil, nil
	}
	columns := slices.Sorted(maps.Keys(sent))
	for ids := range slices.Chunk(ids, chunkSize) {
		if len(columns) == 0 {
			break
		}
		var err error
		if columns, err = c.unchangedAmong(ctx, via, kind, ids, columns, sent); err != nil {
			return nil, fault.Unavailable("reading the stored rows of kind "+kind.Name, err)
		}
	}
	return columns, nil
}

// unchangedAmong holds every row that the key finds to the values. A deleted twin
// of a row can thus make a column count as changed, and never as unchanged.
func (c *Catalog) unchangedAmong(ctx context.Context, via Querier, kind *Kind, ids, columns []string, sent map[string]Sent) ([]string, error) {
	quoted, stored, targets := make([]string, len(columns)), make([]any, len(columns)), make([]any, len(columns))
	for i, column := range columns {
		quoted[i], targets[i] = "t."+c.Dialect.Quote(column), &stored[i]
	}
	list, _ := kind.Key.list(ids, false)
	rows, err := via.QueryContext(ctx, c.Dialect.Bind("SELECT "+strings.Join(quoted, ", ")+" FROM "+c.Dialect.Quote(kind.Table)+" t WHERE "+kind.Key.Operand("t")+list.SQL), list.Args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	if err != nil {
		return nil, err
	}

	changed, found := map[string]bool{}, 0
	for ; rows.Next(); found++ {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		for i, column := range columns {
			changed[column] = changed[column] || !sent[column].equals(stored[i], strings.ToUpper(types[i].DatabaseTypeName()))
		}
	}
	if err := rows.Err(); err != nil || found < len(ids) {
		return nil, err
	}
	return slices.DeleteFunc(columns, func(column string) bool { return changed[column] }), nil
}
