package plainsql

import (
	"context"
	"database/sql"
	"errors"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/callbacks"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/logger"
	"gorm.io/gorm/migrator"
	"gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// wrap makes the GORM handle that the core takes. A nil now is GORM's own clock.
func wrap(ctx context.Context, pool *sql.DB, now func() time.Time) (*gorm.DB, error) {
	if pool == nil {
		return nil, fault.Misuse("the *sql.DB is nil")
	}
	d, err := dialectOf(hostctx.Detach(ctx), pool)
	if err != nil {
		return nil, err
	}
	return gorm.Open(dialector{d, pool}, &gorm.Config{Logger: logger.Discard, NowFunc: now, DisableAutomaticPing: true})
}

// dialectOf asks the server, since a driver's type is hidden by wrappers such as those for tracing.
func dialectOf(ctx context.Context, pool *sql.DB) (dialect.Dialect, error) {
	var version string
	err := pool.QueryRowContext(ctx, "SELECT version()").Scan(&version)
	switch {
	case err != nil:
		if other := pool.QueryRowContext(ctx, "SELECT sqlite_version()").Scan(&version); other != nil {
			return "", fault.Unavailable("asking whether the database is SQLite, MySQL, MariaDB or PostgreSQL", errors.Join(err, other))
		}
		return dialect.SQLite, nil
	case strings.HasPrefix(version, "PostgreSQL"):
		return dialect.Postgres, nil
	case strings.IndexAny(version, "0123456789") == 0:
		return dialect.MySQL, nil
	}
	return "", fault.Misuse("the database %.60q is not supported; use SQLite, MySQL, MariaDB or PostgreSQL", version)
}

// dialector stands in for GORM's drivers, each of which would link a driver of SQL that may clash with the host's.
// It can be this small because Sekisho's own SQL goes straight to the pool.
type dialector struct {
	dialect dialect.Dialect
	pool    *sql.DB
}

func (d dialector) Name() string { return string(d.dialect) }

func (d dialector) Initialize(db *gorm.DB) error {
	db.ConnPool = d.pool
	callbacks.RegisterDefaultCallbacks(db, &callbacks.Config{})
	return nil
}

func (d dialector) BindVarTo(w clause.Writer, stmt *gorm.Statement, _ any) {
	placeholder := "?"
	if d.dialect == dialect.Postgres {
		placeholder = "$" + strconv.Itoa(len(stmt.Vars))
	}
	_, _ = w.WriteString(placeholder)
}

func (d dialector) QuoteTo(w clause.Writer, name string) {
	quote := d.dialect.Quote("")[:1]
	_, _ = w.WriteString(d.dialect.Quote(strings.ReplaceAll(name, quote, quote+quote)))
}

func (d dialector) Migrator(db *gorm.DB) gorm.Migrator {
	return migrator.Migrator{Config: migrator.Config{DB: db, Dialector: d}}
}

func (dialector) DataTypeOf(field *schema.Field) string { return string(field.DataType) }

func (dialector) DefaultValueOf(*schema.Field) clause.Expression { return clause.Expr{SQL: "DEFAULT"} }

func (dialector) Explain(sql string, _ ...any) string { return sql }
