package admin_test

import (
	"context"
	"database/sql"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/middleware"
)

func quietGuard() middleware.Config { return middleware.Config{Logger: slog.New(slog.DiscardHandler)} }

func (s *site) wantEveryRouteUnavailable() {
	s.t.Helper()
	replies := []reply{s.change("root", change{add: "g, user:8, viewer, *"}), s.post("root", "import", "g, user:8, viewer, *"), s.post("root", "history/1/undo", "")}
	for _, path := range append(views(), "me") {
		replies = append(replies, s.get("root", path))
	}
	for _, reply := range replies {
		reply.is(http.StatusServiceUnavailable, "try again")
		if strings.Contains(reply.body, "sql") || reply.header.Get("Retry-After") == "" {
			s.t.Errorf("%v: %s", reply.header, reply.body)
		}
	}
}

func TestEveryRouteFailsClosedWithoutItsDatabase(t *testing.T) {
	s := newSite(t, setup{guard: quietGuard()})
	s.get("root", "rows").is(http.StatusOK)
	pool, err := s.db.DB()
	must(t, err)
	must(t, pool.Close())
	s.wantEveryRouteUnavailable()
}

func TestEveryRouteGivesUpOnAStalledDatabase(t *testing.T) {
	url := testdb.URL(t, "sqlite")
	healthy := newSite(t, setup{db: testdb.Open(t, url)})
	hasty := sampleConfig()
	hasty.Timeout = 20 * time.Millisecond
	s := newSite(t, setup{db: testdb.Open(t, url), existing: true, authz: hasty, guard: quietGuard()})

	// With its only connection taken, every statement waits for as long as it is allowed to.
	pool, err := s.db.DB()
	must(t, err)
	pool.SetMaxOpenConns(1)
	taken, err := pool.Conn(t.Context())
	must(t, err)
	s.wantEveryRouteUnavailable()
	must(t, taken.Close())
	same(t, "the revision", healthy.revision(), 1)
}

// deafPool's commits succeed, but while it is deaf their answers are lost.
type deafPool struct {
	*sql.DB
	deaf *atomic.Bool
}

type deafTx struct {
	*sql.Tx
	deaf *atomic.Bool
}

func (p deafPool) GetDBConn() (*sql.DB, error) { return p.DB, nil }

func (p deafPool) BeginTx(ctx context.Context, options *sql.TxOptions) (gorm.ConnPool, error) {
	tx, err := p.DB.BeginTx(ctx, options)
	return &deafTx{tx, p.deaf}, err
}

func (tx *deafTx) Commit() error {
	if tx.deaf.Load() {
		return errors.Join(tx.Tx.Commit(), io.ErrUnexpectedEOF)
	}
	return tx.Tx.Commit()
}

func TestAnUnansweredCommitIsNotReportedAsAFailedChange(t *testing.T) {
	db := testdb.SQLite(t)
	pool, err := db.DB()
	must(t, err)
	var deaf atomic.Bool
	db.ConnPool = deafPool{pool, &deaf}
	db.Statement.ConnPool = db.ConnPool
	s := newSite(t, setup{db: db, guard: quietGuard()})
	s.get("root", "rows").is(http.StatusOK)

	grant := change{add: "g, user:8, viewer, *"}
	deaf.Store(true)
	lost := s.change("root", grant).is(http.StatusServiceUnavailable, "may or may not have been made", "history")
	deaf.Store(false)
	same(t, "Retry-After", lost.header.Get("Retry-After"), "")

	same(t, "the history", lines(read[editor.History](s.get("root", "history")).Items[0].Added), []string{grant.add})
	same(t, "the grant holds", s.may("user:8", "comic:1", "comic", "Watch"), true)
	repeated := read[editor.Outcome](s.change("root", grant))
	if repeated.Changed || repeated.Revision != 2 {
		t.Errorf("repeating the change gave %+v", repeated)
	}
}
