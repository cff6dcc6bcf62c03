package adapter

import (
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// This file settles, once, which schema holds the tables. Every statement then names it,
// so no search path, USE or temporary table can pair one policy's rows with another's revisions.

// ownerRow is the row of a stray schedule table whose started_at is a hash of its policy table's schema.
const ownerRow = "2"

func (a *Adapter) locate(c conn) error {
	home, err := c.policySchema()
	if err != nil {
		return err
	}
	if home == "" {
		return fmt.Errorf("%w: the connection has no schema for %s: give the DSN a database or a search_path that exists, or give the table as schema.name", ErrFormat, c.base)
	}
	if column := c.pathColumn(); column != "" {
		if err := c.one("SELECT "+column, nil, &a.tables.path); err != nil {
			return err
		}
	}
	own := home
	if c.dialect == dialect.Postgres {
		if own, err = a.ownSchema(c, home); err != nil {
			return err
		}
	}
	a.tables.place(home, own)
	return nil
}

// policySchema returns the schema in which this session finds the policy table, or would create it, if it has any.
func (c conn) policySchema() (string, error) {
	if c.schema != "" || c.dialect == dialect.SQLite {
		return cmp.Or(c.schema, "main"), nil
	}
	query, args := "SELECT DATABASE()", []any(nil)
	if c.dialect == dialect.Postgres {
		query = `SELECT COALESCE((SELECT n.nspname FROM pg_class t JOIN pg_namespace n ON n.oid = t.relnamespace
			WHERE t.relname = ? AND t.relpersistence <> 't' AND n.nspname = ANY (current_schemas(false))
			ORDER BY array_position(current_schemas(false), n.nspname) LIMIT 1), current_schema())`
		args = []any{c.base}
	}
	var home sql.NullString
	err := c.one(query, args, &home)
	return home.String, err
}

// schemaTables is what one PostgreSQL schema has of the tables with this policy's names.
type schemaTables struct {
	schema           string
	policy, own      bool
	onPath, readable bool
}

func (c conn) tablesBySchema() (found []schemaTables, err error) {
	err = c.each(`SELECT n.nspname, bool_or(t.relname = ?), bool_or(t.relname = ?), n.nspname = ANY (current_schemas(false)),
			bool_and(has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(t.oid, 'SELECT'))
		FROM pg_class t JOIN pg_namespace n ON n.oid = t.relnamespace
		WHERE t.relname IN (?, ?) AND t.relpersistence <> 't' AND t.relkind IN ('r', 'p', 'v', 'f')
		GROUP BY n.nspname ORDER BY array_position(current_schemas(false), n.nspname), n.nspname`,
		[]any{c.base, c.prefix + "revision", c.base, c.prefix + "revision"}, func(rows *sql.Rows) error {
			var h schemaTables
			err := rows.Scan(&h.schema, &h.policy, &h.own, &h.onPath, &h.readable)
			found = append(found, h)
			return err
		})
	return found, err
}

// ownSchema returns home, unless the policy's own tables are strays: tables in a schema with no policy table.
// The first release left those where a search path had several schemas. They hold the history, so they stay in use.
func (a *Adapter) ownSchema(c conn, home string) (string, error) {
	schemas, err := c.tablesBySchema()
	if err != nil {
		return "", err
	}
	var here schemaTables
	sole := true
	for _, h := range schemas {
		if h.schema == home {
			here = h
		} else if h.policy {
			sole = false
		}
	}
	stray := slices.IndexFunc(schemas, func(h schemaTables) bool { return h.own && !h.policy })
	if here.own && sole && stray >= 0 {
		a.logger.Warn("sekisho: the policy uses its own tables in its own schema; a second set, which may hold more of its history, is left as it is",
			"schema", home, "other", schemas[stray].schema)
	}
	if here.own || !here.policy {
		return home, nil
	}
	var passed string
	for _, h := range schemas {
		if h.own && !h.policy && (sole || h.onPath || h.readable) {
			ours, err := a.adopt(c, home, h, sole)
			if err != nil {
				return "", fmt.Errorf("the %s tables in the schema %s may belong to %s.%s: %w", c.prefix, h.schema, home, c.base, err)
			}
			if ours {
				a.logger.Warn("sekisho: the policy's own tables lie in another schema; stop every instance, and move the five with ALTER TABLE ... SET SCHEMA",
					"tables", c.prefix+"*", "from", h.schema, "to", home)
				return h.schema, nil
			}
		}
		if h.own && h.onPath {
			passed = cmp.Or(passed, h.schema)
		}
	}
	if passed != "" {
		a.logger.Warn("sekisho: the policy gets tables of its own; if it has used those of another schema on the search path, its earlier history stays there",
			"schema", home, "other", passed)
	}
	return home, nil
}

// adopt reports whether stray tables belong to the policy table in home. It marks them, so that they serve no second policy.
func (a *Adapter) adopt(c conn, home string, stray schemaTables, sole bool) (bool, error) {
	there := *c.tables
	there.place(home, stray.schema)
	c.tables = &there
	if found, err := c.exists(c.prefix + "schedule"); err != nil || !found {
		return sole && stray.onPath, err
	}
	mark := int64(xxhash.Sum64String(home))
	var owner int64
	readOwner := func() error { return c.one("SELECT started_at FROM "+c.schedule+" WHERE id = "+ownerRow, nil, &owner) }
	if err := readOwner(); !errors.Is(err, sql.ErrNoRows) {
		return owner == mark, err
	}
	if likely, err := c.likelyOurs(stray.onPath, sole); err != nil || !likely {
		return false, err
	}
	err := sqltx.Run(c.ctx, a.db, func(tx *gorm.DB) error {
		_, err := a.through(c.ctx, tx).exec("INSERT INTO "+there.schedule+" (id, started_at, rest) VALUES ("+ownerRow+", ?, 0) ON CONFLICT DO NOTHING", mark)
		return err
	})
	if err != nil && sole { // an account that only reads, where no other policy could take them
		return true, nil
	}
	if err == nil {
		err = readOwner()
	}
	return owner == mark, err
}

// likelyOurs wants two signs of three: the search path leads to the tables, the
// database has no other policy table of this name, and ours has every recorded row.
func (c conn) likelyOurs(onPath, sole bool) (bool, error) {
	if onPath == sole {
		return sole, nil
	}
	at, err := c.state()
	if err != nil {
		return false, err
	}
	d, err := c.differ(at, nil)
	return err == nil && d.lost == 0, err
}
