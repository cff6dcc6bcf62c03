package schema

import (
	"context"
	"database/sql"
	"regexp"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// indexed is a table that can have indexes.
type indexed struct{ indexes []tableIndex }

type tableIndex struct {
	name string
	// first is its first column, or "" if it cannot find rows by a column's value:
	// it is on an expression, for full text, in another collation, unfinished or switched off.
	first string
	// predicate is the condition of a partial index.
	predicate string
	// unique has all its columns, if it is unique.
	unique []string
}

// postgresIndexes gives no row for a view, and one of nulls for a table without indexes.
const postgresIndexes = `SELECT x.relname AS name, pg_get_expr(i.indpred, i.indrelid) AS predicate,
	CASE WHEN i.indisvalid AND m.amname IN ('btree', 'hash') AND i.indcollation[0] = a.attcollation THEN a.attname END AS first,
	(SELECT string_agg(attname, ',') FROM pg_catalog.pg_attribute
		WHERE i.indisunique AND i.indisvalid AND attrelid = t.oid AND attnum = ANY(i.indkey[0:i.indnkeyatts - 1])) AS uniquely
FROM pg_catalog.pg_class t LEFT JOIN pg_catalog.pg_index i ON i.indrelid = t.oid
	LEFT JOIN pg_catalog.pg_class x ON x.oid = i.indexrelid LEFT JOIN pg_catalog.pg_am m ON m.oid = x.relam
	LEFT JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid AND a.attnum = i.indkey[0]
WHERE t.oid = to_regclass($1) AND t.relkind IN ('r', 'p', 'm')`

// sqliteIndexes starts with a row for the primary key, which no index stands for if it is the rowid.
// It gives no row for a view or a virtual table.
const sqliteIndexes = `SELECT NULL AS name, (SELECT name FROM pragma_table_info(t.name, ?) WHERE pk = 1) AS first, NULL AS predicate, NULL AS uniquely
FROM {master} t WHERE t.type = 'table' AND t.rootpage > 0 AND t.name = ? COLLATE NOCASE
UNION ALL SELECT l.name, (SELECT name FROM pragma_index_info(l.name, ?) WHERE seqno = 0), (SELECT sql FROM {master} WHERE name = l.name AND l.partial),
	(SELECT group_concat(name) FROM pragma_index_info(l.name, ?) WHERE l."unique")
FROM pragma_index_list(?, ?) l`

const mysqlEngine = `SELECT engine FROM information_schema.tables
WHERE table_schema = COALESCE(NULLIF(?, ''), DATABASE()) AND table_name = ? AND table_type <> 'VIEW'`

var beforePredicate = regexp.MustCompile(`(?is)^.*?\)\s*WHERE\b`)

// readIndexes returns nil for what cannot have an index.
func readIndexes(ctx context.Context, from Querier, d dialect.Dialect, table string) (*indexed, error) {
	database, name, qualified := strings.Cut(table, ".")
	if !qualified {
		database, name = "", table
	}
	var records []map[string]string
	var err error
	switch d {
	case dialect.MySQL:
		return readMySQLIndexes(ctx, from, database, name, d.Quote(table))
	case dialect.Postgres:
		records, err = readRecords(ctx, from, postgresIndexes, d.Quote(table))
	default:
		if !qualified {
			database = "main"
		}
		records, err = readRecords(ctx, from, strings.ReplaceAll(sqliteIndexes, "{master}", d.Quote(database+".sqlite_master")), database, name, database, database, name, database)
	}
	if err != nil || len(records) == 0 {
		return nil, err
	}
	found := &indexed{}
	for _, r := range records {
		if d == dialect.SQLite { // which keeps only the whole statement
			r["predicate"] = beforePredicate.ReplaceAllString(r["predicate"], "")
		}
		found.indexes = append(found.indexes, tableIndex{r["name"], r["first"], r["predicate"], strings.Split(r["uniquely"], ",")})
	}
	return found, nil
}

func readMySQLIndexes(ctx context.Context, from Querier, database, name, quoted string) (*indexed, error) {
	tables, err := readRecords(ctx, from, mysqlEngine, database, name)
	if err != nil || len(tables) == 0 {
		return nil, err
	}
	records, err := readRecords(ctx, from, "SHOW INDEX FROM "+quoted)
	if err != nil {
		return nil, err
	}
	found := &indexed{}
	for _, r := range records {
		x := tableIndex{name: r["key_name"]}
		// Elsewhere than in memory, MariaDB's hash only keeps a long column unique.
		finds := r["index_type"] != "FULLTEXT" && r["index_type"] != "SPATIAL" && (r["index_type"] != "HASH" || tables[0]["engine"] == "MEMORY")
		if r["seq_in_index"] == "1" && finds && r["visible"] != "NO" && r["ignored"] != "YES" {
			x.first = r["column_name"]
		}
		for _, part := range records {
			if r["non_unique"] == "0" && part["key_name"] == x.name {
				x.unique = append(x.unique, part["column_name"])
			}
		}
		found.indexes = append(found.indexes, x)
	}
	return found, nil
}

// readRecords reads rows by their columns' names in lower case, since those of SHOW INDEX differ from server to server. Null is "".
func readRecords(ctx context.Context, from Querier, query string, args ...any) (records []map[string]string, err error) {
	rows, err := from.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	cells, into := make([]sql.NullString, len(names)), make([]any, len(names))
	for i := range cells {
		into[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(into...); err != nil {
			return nil, err
		}
		record := map[string]string{}
		for i, name := range names {
			record[strings.ToLower(name)] = cells[i].String
		}
		records = append(records, record)
	}
	return records, rows.Err()
}
