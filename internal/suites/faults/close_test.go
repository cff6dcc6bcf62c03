package faults

import (
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestNothingOutlivesClose(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			db, counter := testdb.Counted(t, testdb.URL(t, dialect))
			pool, err := db.DB()
			must(t, err)
			pool.SetMaxIdleConns(20)
			before := goleak.IgnoreCurrent() // with the pool's own goroutine
			busy := sekisho.Config{CompareEvery: 10 * time.Millisecond, Timeout: patience}
			exercise(t, db, busy)

			// One more, closed amid requests that find it behind.
			writer, reader := start(t, db, busy), start(t, db, busy)
			var requests sync.WaitGroup
			for range 4 {
				requests.Go(func() {
					for began := time.Now(); time.Since(began) < patience; {
						if _, err := edit.Can(t.Context(), reader, "user:b", 11); err != nil {
							return
						}
					}
					t.Error("checks go on after Close")
				})
			}
			_, err = writer.Apply(t.Context(), handOver("b", "c"))
			must(t, err)
			must(t, reader.Close())
			must(t, writer.Close())
			requests.Wait()

			// database/sql itself rolls back a cancelled transaction, a moment later.
			eventually(t, "no connection or statement is held", func() bool { return pool.Stats().InUse == 0 && counter.Prepared() == 0 })
			pool.SetMaxIdleConns(0) // drivers keep a goroutine for each idle connection, and those are the caller's
			eventually(t, "no goroutine is left", func() bool { return goleak.Find(before) == nil })
		})
	}
}

// exercise uses every kind of query that two instances make, and closes them.
func exercise(t *testing.T, db *gorm.DB, config sekisho.Config) {
	ctx := t.Context()
	createManga(t, db)
	writer, reader := start(t, db, config), start(t, db, config)
	for _, step := range [][2]string{{"nobody", "a"}, {"a", "b"}} {
		must(t, writer.Transaction(ctx, func(_ *gorm.DB, authz *sekisho.Authorizer) error {
			if _, err := authz.Apply(ctx, handOver(step[0], step[1])); err != nil {
				return err
			}
			return edit.Authorize(ctx, authz, sekisho.User(step[1]), 11, 21)
		}))
		for entry := range entries {
			for i, want := range []int{0, 2} {
				var got int
				must(t, (&Instance{db, reader}).Count(Question{sekisho.User(step[i]), entry}, &got))
				if got != want {
					t.Errorf("entry %d gives user %s %d episodes, want %d", entry, step[i], got, want)
				}
			}
		}
	}
	must(t, reader.Compare(ctx))
	must(t, writer.Close())
	must(t, reader.Close())
}
