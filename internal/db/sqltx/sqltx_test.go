package sqltx_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func withCounters(t *testing.T, db *gorm.DB) *gorm.DB {
	must(t, db.Exec("CREATE TABLE counters (id int PRIMARY KEY, n int)").Error)
	must(t, db.Exec("INSERT INTO counters VALUES (0, 0), (1, 0)").Error)
	return db
}

func raise(id int) func(*gorm.DB) error {
	return func(tx *gorm.DB) error { return tx.Exec("UPDATE counters SET n = n + 1 WHERE id = ?", id).Error }
}

func counts(t *testing.T, db *gorm.DB, want ...int) {
	t.Helper()
	var got []int
	must(t, db.Raw("SELECT n FROM counters ORDER BY id").Scan(&got).Error)
	if !slices.Equal(got, want) {
		t.Fatalf("the counters are %v, want %v", got, want)
	}
}

func TestAFailureOrAPanicUndoesTheWork(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		pool, _ := withCounters(t, db).DB()
		pool.SetMaxOpenConns(1)
		own := errors.New("own")
		fail := func(tx *gorm.DB) error { must(t, raise(0)(tx)); return own }
		if err := sqltx.Run(t.Context(), db, fail); err != own { //nolint:errorlint // it must come back unwrapped
			t.Fatalf("got %v", err)
		}
		func() {
			defer func() { _ = recover() }()
			_ = sqltx.Run(t.Context(), db, func(tx *gorm.DB) error { panic(fail(tx)) })
		}()
		must(t, sqltx.Run(t.Context(), db, func(tx *gorm.DB) error {
			if err := sqltx.Run(t.Context(), tx, fail); !errors.Is(err, own) {
				t.Errorf("got %v", err)
			}
			return sqltx.Run(t.Context(), tx, raise(1))
		}))
		counts(t, db, 0, 1)
	})
}

func TestADeadlockIsRetried(t *testing.T) {
	for _, dialect := range []string{"mysql", "postgres"} {
		t.Run(dialect, func(t *testing.T) {
			db := withCounters(t, testdb.Open(t, testdb.URL(t, dialect)))
			var attempts atomic.Int32
			var locked, done sync.WaitGroup
			locked.Add(2)
			for id := range 2 {
				meet := sync.OnceFunc(func() { locked.Done(); locked.Wait() })
				done.Go(func() {
					err := sqltx.Run(t.Context(), db, func(tx *gorm.DB) error {
						attempts.Add(1)
						err := raise(id)(tx)
						if meet(); err != nil {
							return err
						}
						return fault.Unavailable("wrapped", sqltx.Nested(t.Context(), tx, raise(1-id)))
					})
					if err != nil {
						t.Error(err)
					}
				})
			}
			done.Wait()
			if attempts.Load() < 3 {
				t.Error("there was no deadlock")
			}
			counts(t, db, 2, 2)
		})
	}
}

func TestARefusedCommitLeavesNoTransactionOpen(t *testing.T) {
	db := testdb.Open(t, testdb.URL(t, "sqlite")+"&_pragma=foreign_keys(1)")
	pool, _ := withCounters(t, db).DB()
	pool.SetMaxOpenConns(1)
	must(t, db.Exec("CREATE TABLE notes (counter int REFERENCES counters DEFERRABLE INITIALLY DEFERRED)").Error)
	err := sqltx.Run(t.Context(), db, func(tx *gorm.DB) error {
		return errors.Join(raise(0)(tx), tx.Exec("INSERT INTO notes VALUES (7)").Error)
	})
	if !errors.Is(err, fault.ErrUnavailable) || errors.Is(err, sqltx.ErrCommitUnknown) {
		t.Fatalf("got %v", err)
	}
	must(t, sqltx.Run(t.Context(), db, raise(1)))
	counts(t, db, 0, 1)
}

// deafPool's commits succeed, but the answer is lost.
type (
	deafPool struct{ *sql.DB }
	deafTx   struct{ *sql.Tx }
)

func (p deafPool) BeginTx(ctx context.Context, options *sql.TxOptions) (gorm.ConnPool, error) {
	tx, err := p.DB.BeginTx(ctx, options)
	return &deafTx{tx}, err
}

func (tx *deafTx) Commit() error { return errors.Join(tx.Tx.Commit(), io.ErrUnexpectedEOF) }

func TestALostAnswerToACommitIsReportedAndNotRetried(t *testing.T) {
	db := withCounters(t, testdb.SQLite(t))
	pool, _ := db.DB()
	deaf := db.WithContext(t.Context())
	deaf.Statement.ConnPool = deafPool{pool}
	if err := sqltx.Run(t.Context(), deaf, raise(0)); !errors.Is(err, sqltx.ErrCommitUnknown) || !errors.Is(err, fault.ErrUnavailable) {
		t.Fatalf("got %v", err)
	}
	counts(t, db, 1, 0)
}

func TestACancelledTransactionIsKnownToBeAbsent(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		err := sqltx.Run(ctx, withCounters(t, db), func(tx *gorm.DB) error {
			defer cancel()
			return raise(0)(tx)
		})
		if !errors.Is(err, context.Canceled) || errors.Is(err, sqltx.ErrCommitUnknown) {
			t.Fatalf("got %v", err)
		}
		counts(t, db, 0, 0)
	})
}

type serializationFailure struct{}

func (serializationFailure) Error() string    { return "try again" }
func (serializationFailure) SQLState() string { return "40001" }

func TestRetriesEnd(t *testing.T) {
	attempts := 0
	err := sqltx.Run(t.Context(), testdb.SQLite(t), func(*gorm.DB) error {
		attempts++
		return fmt.Errorf("wrapped: %w", serializationFailure{})
	})
	if !errors.Is(err, fault.ErrUnavailable) || attempts < 2 {
		t.Fatalf("got %v after %d attempts", err, attempts)
	}
}

func TestSQLiteErrorsWithNoCodeAreKnownByTheirText(t *testing.T) {
	for text, want := range map[string]bool{
		"database is locked":                  true,
		"database table is locked: documents": true,
		"no such table: documents":            false,
		`the title "database is locked"`:      false,
	} {
		err := fault.Unavailable("reading", errors.Join(io.EOF, fmt.Errorf("wrapped: %w", errors.New(text))))
		if got := sqltx.Retryable(err); got != want {
			t.Errorf("%s: retryable is %v", text, got)
		}
	}
}
