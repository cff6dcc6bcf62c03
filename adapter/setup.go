package adapter

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// setUp writes only what is missing, so an account that can merely read starts on tables that are ready.
func (a *Adapter) setUp(ctx context.Context, skipDDL bool) error {
	c, err := a.connect(ctx)
	if err != nil {
		return err
	}
	if c.needsAutocommit() {
		if err := sqltx.CheckAutocommit(c.ctx, c.pool); err != nil {
			return err
		}
	}
	if err := a.locate(c); err != nil {
		return err
	}
	if err := c.checkRowSecurity(false); err != nil {
		return err
	}
	var missing []definition
	var names []string
	for _, table := range c.definitions() {
		found, err := c.exists(table.name)
		if err != nil {
			return err
		}
		if !found {
			missing, names = append(missing, table), append(names, table.name)
		}
	}
	if !slices.Contains(names, c.prefix+"revision") {
		// A newer format may have other tables and columns: say so, and create nothing.
		var stored int64
		if err := c.one("SELECT COALESCE(MAX(format), 0) FROM "+c.revision, nil, &stored); err != nil {
			return err
		}
		if stored > format {
			return unknownFormat(stored)
		}
	}
	if !slices.Contains(names, c.base) {
		if err := a.checkPolicyTable(c); err != nil {
			return err
		}
	}
	switch {
	case len(missing) == 0:
	case skipDDL:
		return fmt.Errorf("%w: %s missing from the schema %s, and SkipDDL is set: run the statements of adapter.DDL there", ErrFormat, strings.Join(names, ", "), c.ownHome)
	case c.dialect == dialect.MySQL && sqltx.InTransaction(a.db):
		return fault.Misuse("creating %s would commit the transaction: call New outside it", strings.Join(names, ", "))
	default:
		if err := a.createTables(ctx, missing); err != nil {
			return fmt.Errorf("creating %s in the schema %s (adapter.DDL has the statements): %w", strings.Join(names, ", "), c.ownHome, err)
		}
	}
	if err := a.seed(c); err != nil {
		return err
	}
	return a.confineMemory(c)
}

func (c conn) exists(table string) (bool, error) {
	var query string
	args := []any{table}
	switch c.dialect {
	case dialect.MySQL:
		query, args = "SELECT COUNT(*) FROM information_schema.tables t WHERE "+mysqlTable, []any{c.home, table}
	case dialect.Postgres:
		query, args = "SELECT COUNT(to_regclass(quote_ident(?) || '.' || quote_ident(?)))", []any{c.schemaOf(table), table}
	case dialect.SQLite:
		query = "SELECT COUNT(*) FROM " + c.qualify("sqlite_master") + " WHERE name = ? COLLATE NOCASE"
	}
	var n int
	err := c.one(query, args, &n)
	return n > 0, err
}

const mysqlTable = "t.table_schema = ? AND t.table_name = ?"

func (a *Adapter) createTables(ctx context.Context, missing []definition) error {
	return sqltx.Run(ctx, a.db, func(tx *gorm.DB) error {
		c := a.through(ctx, tx)
		c.server.Galera = false // whose guard demands an open transaction, and DDL ends it
		if c.dialect == dialect.Postgres {
			// Its IF NOT EXISTS does not see a table that another instance is still creating.
			if _, err := c.exec(fmt.Sprintf("SELECT pg_advisory_xact_lock(%d)", keyOf("sekisho"))); err != nil {
				return err
			}
		}
		for _, table := range missing {
			// CREATE INDEX would lock a table that another instance has just made, and is using.
			found, err := c.exists(table.name)
			if err != nil {
				return err
			}
			if found {
				continue
			}
			for _, statement := range c.create(table) {
				if _, err := c.exec(statement); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (a *Adapter) checkPolicyTable(c conn) error {
	var columns []string
	rows, err := c.pool.QueryContext(c.ctx, "SELECT * FROM "+c.rules+" WHERE 1 = 0")
	if err == nil {
		columns, err = rows.Columns()
		err = errors.Join(err, rows.Close(), rows.Err())
	}
	if err != nil {
		return c.failed(err)
	}
	for column := range strings.SplitSeq("id, "+ruleColumns, ", ") {
		if !slices.ContainsFunc(columns, func(name string) bool { return strings.EqualFold(name, column) }) {
			return fmt.Errorf("%w: %s has no column %s; it needs id, %s", ErrFormat, c.base, column, ruleColumns)
		}
	}
	if c.dialect != dialect.MySQL {
		return nil
	}
	return c.each("SELECT t.engine FROM information_schema.tables t JOIN information_schema.engines e ON e.engine = t.engine WHERE e.transactions = 'NO' AND "+mysqlTable,
		[]any{c.home, c.base}, func(rows *sql.Rows) error {
			var engine string
			err := rows.Scan(&engine)
			a.unwritable = fault.Unsupported("%s uses the engine %s, which cannot undo a failed change: convert it to InnoDB", c.base, engine)
			return err
		})
}

// seed makes the two single rows. They are not part of the DDL, since each database needs a token of its own.
func (a *Adapter) seed(c conn) error {
	var revisions, schedules, dependents int
	count := func(table string) string {
		return "(SELECT COUNT(*) FROM (SELECT 1 AS one FROM " + table + " LIMIT 1) t)"
	}
	err := c.one("SELECT "+count(c.revision)+", "+count(c.schedule)+", "+count(c.record)+" + "+count(c.history), nil, &revisions, &schedules, &dependents)
	if err != nil {
		return err
	}
	if revisions == 0 && dependents > 0 {
		return c.damaged("the current revision is missing")
	}
	if revisions == 0 || schedules == 0 {
		unlessPresent := " ON CONFLICT DO NOTHING"
		if c.dialect == dialect.MySQL {
			unlessPresent = " ON DUPLICATE KEY UPDATE id = id"
		}
		err := sqltx.Run(c.ctx, a.db, func(tx *gorm.DB) error {
			c := a.through(c.ctx, tx)
			if _, err := c.exec("INSERT INTO " + c.schedule + " (id, started_at, rest) VALUES (1, 0, 0)" + unlessPresent); err != nil {
				return err
			}
			_, err := c.exec("INSERT INTO "+c.revision+" (id, "+stateColumns+") VALUES (1, ?, 0, ?, 0, 0, 1, 0)"+unlessPresent, format, newToken())
			return err
		})
		if err != nil {
			return err
		}
	}
	_, err = c.state()
	return err
}

func unknownFormat(stored int64) error {
	return unusable("they have format %d, and this release knows only format %d: upgrade Sekisho", stored, format)
}

func (c conn) damaged(how string) error {
	if err := c.checkRowSecurity(false); errors.Is(err, ErrFormat) {
		return err // nothing needs restoring
	}
	return unusable("%s; restore the %s tables, or drop them all to start again from %s", how, c.prefix, c.base)
}
