package adapter

import (
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// A commit shows a moment before it frees its locks.
const (
	commitLooks = 10
	commitPause = 20 * time.Millisecond
)

// MariaDB and MySQL spell this differently, and each reads only its own comment.
const shareNoWait = " /*M! LOCK IN SHARE MODE NOWAIT */ /*!80001 FOR SHARE NOWAIT */"

var errUncommitted = errors.New("it sees a change that is not committed: do not check at READ UNCOMMITTED")

// confirm fails unless a revision that the caller's transaction sees is committed, or is its own.
// No variable shows that a single transaction was begun at READ UNCOMMITTED, but a
// row that another is still writing cannot be locked.
func (a *Adapter) confirm(c conn, seen Revision) error {
	if !a.mayLag() || seen.Number == 0 {
		return nil
	}
	for range commitLooks {
		var token int64
		err := c.one("SELECT token FROM "+c.history+" WHERE revision = ?"+shareNoWait, []any{seen.Number}, &token)
		switch {
		case sqltx.LockTimeout(err):
			time.Sleep(commitPause)
			continue
		case err != nil && !errors.Is(err, sql.ErrNoRows):
			return err
		case token == seen.Token:
			return nil
		}
		// It was pruned, or else rolled back.
		if now, err := c.state(); err != nil || now.Revision == seen {
			return err
		}
		break
	}
	return c.failed(fmt.Errorf("the transaction is at revision %d, but %w", seen.Number, errUncommitted))
}
