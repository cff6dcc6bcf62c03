package sqltx

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// Querier is a pool, a connection or a transaction.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Server knows what a database server needs, so that a read sees every
// acknowledged commit and nothing else. The zero Server needs nothing.
type Server struct {
	// Galera is true for a node of a MariaDB Galera cluster.
	Galera bool

	dialect   dialect.Dialect
	isolation string // the variable, which MySQL and MariaDB name differently
}

// Probe asks a server what it is.
func Probe(ctx context.Context, d dialect.Dialect, on Querier) (s Server, err error) {
	if s.dialect = d; d != dialect.MySQL {
		return s, nil
	}
	defer func() { err = fault.Unavailable("reading the server's settings", err) }()
	rows, err := on.QueryContext(ctx, "SHOW VARIABLES WHERE Variable_name IN ('version', 'wsrep_on', 'tx_isolation', 'transaction_isolation')")
	if err != nil {
		return s, err
	}
	defer rows.Close()
	settings := map[string]string{}
	for rows.Next() {
		var name, value string
		if err := rows.Scan(&name, &value); err != nil {
			return s, err
		}
		settings[name] = value
	}
	s.Galera = settings["wsrep_on"] == "ON" && strings.Contains(settings["version"], "MariaDB")
	if s.isolation = "transaction_isolation"; settings[s.isolation] == "" {
		s.isolation = "tx_isolation"
	}
	return s, rows.Err()
}

// Unreliable is SQL that is true in a session whose reads cannot decide anything. Refusal says why.
func (s Server) Unreliable() string {
	switch s.dialect {
	case dialect.MySQL:
		return "@@" + s.isolation + " = 'READ-UNCOMMITTED'"
	case dialect.Postgres:
		return "pg_is_in_recovery()"
	default:
		return "1 = 0"
	}
}

var errStandby = errors.New("the connection is to a PostgreSQL standby, which may lack a revoke: " +
	"connect to the primary, and name standbys only as dbresolver's Replicas")

// Refusal is the error for a session that is Unreliable.
func (s Server) Refusal() error {
	if s.dialect == dialect.Postgres {
		return fault.Unavailable("reading the policy", errStandby) // it passes when the standby is promoted
	}
	return fault.Misuse("the session is at READ UNCOMMITTED, where a grant or a row that is never committed would count: " +
		"use READ COMMITTED or stricter")
}

// Suspect reports whether some session of the pool may be Unreliable: this one is, or the server has a standby.
func (s Server) Suspect(ctx context.Context, pool *sql.DB) (suspect bool, err error) {
	query := "SELECT " + s.Unreliable()
	switch s.dialect {
	case dialect.MySQL:
	case dialect.Postgres:
		query += " OR EXISTS (SELECT 1 FROM pg_stat_get_wal_senders()) OR EXISTS (SELECT 1 FROM pg_replication_slots)"
	default:
		return false, nil
	}
	err = pool.QueryRowContext(ctx, query).Scan(&suspect)
	return suspect, err
}

// Guard returns a statement as it must be sent through on. Only Galera needs a change.
func (s Server) Guard(on Querier, statement string) string {
	if !s.Galera {
		return statement
	}
	if _, ok := on.(gorm.TxCommitter); ok {
		return onlyInTransaction + statement
	}
	return afterCatchingUp + statement
}
