package adapter

import (
	"database/sql"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// needsAutocommit reports whether this is MySQL, outside any transaction that we know of.
func (c conn) needsAutocommit() bool {
	_, inTransaction := c.pool.(gorm.TxCommitter)
	return c.dialect == dialect.MySQL && !inTransaction
}

// pathColumn selects where a session looks for tables. It is empty if that cannot bear on which policy is meant.
func (t *tables) pathColumn() string {
	switch {
	case t.schema != "" || t.dialect == dialect.SQLite:
		return ""
	case t.dialect == dialect.MySQL:
		return "COALESCE(DATABASE(), '')"
	default:
		return "CAST(current_schemas(false) AS text)"
	}
}

// oneChecked reads one row, and in the same query makes sure that its session can be trusted.
// The query is "SELECT " + columns + rest.
func (c conn) oneChecked(columns, rest string, into ...any) error {
	if c.needsAutocommit() {
		columns, into = columns+", "+sqltx.AutocommitColumn, append(into, sqltx.Autocommit{})
	}
	path := c.path
	if _, pinned := c.pool.(*sql.Conn); (c.joined || pinned) && c.pathColumn() != "" {
		columns, into = columns+", "+c.pathColumn(), append(into, &path)
	}
	if err := c.one("SELECT "+columns+rest, nil, into...); err != nil || path == c.path {
		return err
	}
	return c.checkSamePolicy()
}

// checkSamePolicy is for a caller's session that looks for tables elsewhere than the pool did.
// If it finds another policy table there, it is working on rows that our policy does not govern.
func (c conn) checkSamePolicy() error {
	home, err := c.policySchema()
	if err != nil || home == c.home || home == "" {
		return err
	}
	other := *c.tables
	other.place(home, home)
	there := c
	there.tables = &other
	if found, err := there.exists(c.base); err != nil || !found {
		return err
	}
	return fault.Misuse("this session has turned to the schema %s, which has a policy of its own: use an instance opened there, "+
		"or, if the policy of %s is meant, set the adapter's Table to %s.%s", home, c.home, c.home, c.base)
}
