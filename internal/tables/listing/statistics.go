package listing

import (
	"context"
	"database/sql"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

const statisticsLifetime = 5 * time.Minute

// statistics is what the server says of a kind's table. MySQL gives only the rows.
type statistics struct {
	rows float64 // 0 for a view
	// unanalysed says that the planner knows nothing of the columns' values.
	unanalysed bool
	// unindexed says that no index starts with the column that names the parent.
	unindexed bool
	// common has the parents that most rows name, with the share of the rows for each.
	common map[string]float64
	until  time.Time
}

// Inform gives a filter the statistics of its tables and its reach, if its SQL depends on them.
// They change only how fast it is, so to lack them is no error.
func (c *Cache) Inform(ctx context.Context, from schema.Querier, f *Filter) {
	if !f.needsStatistics() {
		return
	}
	tables := make([]statistics, len(f.Levels))
	for level, kind := range f.Levels {
		var err error
		if tables[level], err = c.statisticsOf(ctx, from, f.Dialect, kind); err != nil {
			return
		}
	}
	f.tables = tables
	f.count(ctx, from)
}

func (c *Cache) statisticsOf(ctx context.Context, from schema.Querier, d dialect.Dialect, kind *schema.Kind) (known statistics, err error) {
	c.mutex.Lock()
	known = c.tables[kind]
	c.mutex.Unlock()
	if time.Now().Before(known.until) || kind.Fetch != nil {
		return known, nil
	}
	if known, err = readStatistics(ctx, from, statisticsQuery(d, kind)); err != nil {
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

// postgresStatistics allows for what a table has grown since it was analysed. If it never was, it counts the writes.
const postgresStatistics = `SELECT CASE WHEN t.relpages > 0 AND t.reltuples > 0
		THEN t.reltuples / t.relpages * pg_relation_size(t.oid) / current_setting('block_size')::integer
		ELSE GREATEST(t.reltuples, pg_stat_get_live_tuples(t.oid)) END,
	t.relkind = 'r' AND NOT row_security_active(t.oid)
		AND NOT EXISTS (SELECT 1 FROM pg_catalog.pg_stats WHERE schemaname = n.nspname AND tablename = t.relname),
	$2::name <> '' AND NOT EXISTS (SELECT 1 FROM pg_catalog.pg_index i
		JOIN pg_catalog.pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = i.indkey[0] WHERE i.indrelid = t.oid AND a.attname = $2::name),
	common.parent, common.share
FROM pg_catalog.pg_class t JOIN pg_catalog.pg_namespace n ON n.oid = t.relnamespace
	LEFT JOIN pg_catalog.pg_stats s ON s.schemaname = n.nspname AND s.tablename = t.relname AND s.attname = $2::name
	LEFT JOIN unnest(s.most_common_vals::text::text[], s.most_common_freqs) common (parent, share) ON true
WHERE t.oid = to_regclass($1)`

// statisticsQuery selects the fields of statistics, in a row for each common parent or else in one.
func statisticsQuery(d dialect.Dialect, kind *schema.Kind) Text {
	if d == dialect.Postgres {
		parent := ""
		if kind.Link != nil {
			parent = kind.Link.Reference.Name
		}
		return Text{postgresStatistics, []any{d.Quote(kind.Table), parent}}
	}
	database, args := "DATABASE()", []any{kind.Table}
	if name, table, qualified := strings.Cut(kind.Table, "."); qualified {
		database, args = "?", []any{name, table}
	}
	return Text{"SELECT COALESCE(MAX(table_rows), 0), 0, 0, NULL, NULL FROM information_schema.tables WHERE table_schema = " + database + " AND table_name = ?", args}
}

func readStatistics(ctx context.Context, from schema.Querier, query Text) (statistics, error) {
	rows, err := from.QueryContext(ctx, query.SQL, query.Args...)
	if err != nil {
		return statistics{}, err
	}
	defer rows.Close()
	known := statistics{common: map[string]float64{}, until: time.Now().Add(statisticsLifetime)}
	for rows.Next() {
		var parent sql.NullString
		var share sql.NullFloat64
		if err := rows.Scan(&known.rows, &known.unanalysed, &known.unindexed, &parent, &share); err != nil {
			return statistics{}, err
		}
		if parent.Valid {
			known.common[parent.String] = share.Float64
		}
	}
	return known, rows.Err()
}
