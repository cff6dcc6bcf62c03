package listing

import (
	"context"
	"database/sql"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/schema"
)

const statisticsLifetime = 5 * time.Minute

// statistics is what MySQL says of a kind's table.
type statistics struct {
	rows  float64 // 0 for a view
	until time.Time
}

// Inform gives a filter the statistics of its tables, if its SQL depends on them.
// They change only how fast it is, so to lack them is no error.
func (c *Cache) Inform(ctx context.Context, from schema.Querier, f *Filter) {
	if f.Dialect != dialect.MySQL || f.Levels[0].InNest() || !f.needsSizes() {
		return
	}
	sizes := make([]float64, len(f.Levels))
	for level, kind := range f.Levels {
		known, err := c.statisticsOf(ctx, from, kind)
		if err != nil {
			return
		}
		sizes[level] = known.rows
	}
	f.sizes = sizes
}

func (c *Cache) statisticsOf(ctx context.Context, from schema.Querier, kind *schema.Kind) (known statistics, err error) {
	c.mutex.Lock()
	known = c.tables[kind]
	c.mutex.Unlock()
	if time.Now().Before(known.until) || kind.Fetch != nil {
		return known, nil
	}
	if known, err = readStatistics(ctx, from, kind); err != nil {
		return known, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.tables == nil {
		c.tables = map[*schema.Kind]statistics{}
	}
	c.tables[kind] = known
	return known, nil
}

func readStatistics(ctx context.Context, from schema.Querier, kind *schema.Kind) (statistics, error) {
	database, args := "DATABASE()", []any{kind.Table}
	if name, table, qualified := strings.Cut(kind.Table, "."); qualified {
		database, args = "?", []any{name, table}
	}
	rows, err := from.QueryContext(ctx, "SELECT MAX(table_rows) FROM information_schema.tables WHERE table_schema = "+database+" AND table_name = ?", args...)
	if err != nil {
		return statistics{}, err
	}
	defer rows.Close()
	var count sql.NullFloat64
	if rows.Next() {
		if err := rows.Scan(&count); err != nil {
			return statistics{}, err
		}
	}
	return statistics{rows: count.Float64, until: time.Now().Add(statisticsLifetime)}, rows.Err()
}
