package adapter

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// This file makes sure that a row which a session does not see is really gone.
// Else one instance's blind spot would become a deletion for all, and its revoke of a hidden row would not last.

// hidingQuery finds a table and a command for which row security can pass over rows without an error.
// A condition may hide rows at any moment, so only USING (true) is trusted.
const hidingQuery = `SELECT name, command FROM (VALUES %s) AS need (home, name, command)
	WHERE CASE WHEN row_security_active(to_regclass(quote_ident(home) || '.' || quote_ident(name))) THEN (
		SELECT COUNT(*) FILTER (WHERE permissive = 'PERMISSIVE' AND qual = 'true') = 0
			OR COUNT(*) FILTER (WHERE permissive = 'RESTRICTIVE' AND qual <> 'true') > 0
		FROM pg_policies WHERE schemaname = home AND tablename = name AND cmd IN ('ALL', command)
			AND EXISTS (SELECT 1 FROM unnest(roles) AS role WHERE CASE WHEN role = 'public' THEN true ELSE pg_has_role(role, 'USAGE') END)
	) END LIMIT 1`

// checkRowSecurity fails if PostgreSQL can hide rows from this session's reads or, if it is writing, from its changes.
// A transaction calls it after its own statements, whose locks keep the tables' settings as they were.
func (c conn) checkRowSecurity(writing bool) error {
	if c.dialect != dialect.Postgres {
		return nil
	}
	changes := map[string]string{
		c.base:                "UPDATE DELETE", // a locking read counts as an update
		c.prefix + "record":   "DELETE",
		c.prefix + "revision": "UPDATE",
		c.prefix + "schedule": "UPDATE",
	}
	var args []any
	for _, table := range c.definitions() {
		commands := "SELECT"
		if writing {
			commands += " " + changes[table.name]
		}
		for command := range strings.FieldsSeq(commands) {
			args = append(args, c.schemaOf(table.name), table.name, command)
		}
	}
	var table, command string
	err := c.one(fmt.Sprintf(hidingQuery, repeat("(?, ?, ?)", ", ", len(args)/3)), args, &table, &command)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return nil
	case err != nil:
		return err
	}
	return unusable("row security can hide rows of %s from this account's %s: give the account a policy with USING (true), or BYPASSRLS", table, command)
}

// unlessHidden returns the outcome of a writer's work, or the reason why that cannot be trusted.
func (w *writer) unlessHidden(outcome error) error {
	if err := w.checkRowSecurity(true); outcome == nil || errors.Is(err, ErrFormat) {
		return err
	}
	return outcome
}

// checkScans fails if the scans of a comparison, of which the longest gave so many rows, may have missed some.
func (c conn) checkScans(longest int64) error {
	if c.dialect != dialect.MySQL {
		return c.checkRowSecurity(false)
	}
	var limit uint64
	err := c.one("SELECT @@sql_select_limit LIMIT 1", nil, &limit)
	if err == nil && limit <= uint64(longest) {
		err = unusable("sql_select_limit cuts %s short at %d rows: raise it in the DSN or on the server", c.base, limit)
	}
	return err
}

func unusable(format string, args ...any) error {
	return fault.Unavailable("reading the policy", fmt.Errorf("%w: %s", ErrFormat, fmt.Sprintf(format, args...)))
}
