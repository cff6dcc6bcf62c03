package faults

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

var long = flag.Bool("long", false, "run the proofs at full size")

func size(short, full int) int {
	if *long {
		return full
	}
	return short
}

// patience bounds every wait. It proves nothing of speed, and only ends a test that has failed.
const patience = 2 * time.Minute

var (
	comic   = matcher.Domain[int64]("comic", "comics")
	episode = matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id")
	edit    = sekisho.Define("episode.edit", episode).Needs("episode", "Edit")

	editorsEdit = sekisho.Permission("editor", "*", "episode", "Edit")
)

// TestMain lets the test binary serve as an instance, in a process of its own.
func TestMain(m *testing.M) {
	if settings := os.Getenv(instanceVariable); settings != "" {
		if err := serve(settings); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	m.Run()
}

func onServers(t *testing.T, test func(t *testing.T, url string)) {
	for _, dialect := range []string{"mysql", "postgres"} {
		t.Run(dialect, func(t *testing.T) { test(t, testdb.URL(t, dialect)) })
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// createManga makes episode 11 in comic 1, and episode 21 in comic 2.
func createManga(t *testing.T, db *gorm.DB) {
	t.Helper()
	for _, statement := range []string{
		"CREATE TABLE comics (id BIGINT PRIMARY KEY)", "CREATE TABLE episodes (id BIGINT PRIMARY KEY, comic_id BIGINT)",
		"INSERT INTO comics VALUES (1), (2)", "INSERT INTO episodes VALUES (11, 1), (21, 2)",
	} {
		must(t, db.Exec(statement).Error)
	}
}

// bothComics is two rows that always come and go in one change.
func bothComics(subject sekisho.Subject) []sekisho.Row {
	return []sekisho.Row{sekisho.Grant(subject, "editor", "comic:1"), sekisho.Grant(subject, "editor", "comic:2")}
}

func open(ctx context.Context, db *gorm.DB, config sekisho.Config) (*sekisho.Authorizer, error) {
	config.Operations, config.Logger = []sekisho.AnyOperation{edit}, slog.New(slog.DiscardHandler)
	return sekisho.New(ctx, db, config)
}

// start makes an instance in this process.
func start(t *testing.T, db *gorm.DB, config sekisho.Config) *sekisho.Authorizer {
	t.Helper()
	authz, err := open(t.Context(), db, config)
	must(t, err)
	t.Cleanup(func() { _ = authz.Close() }) // its statements may have gone with a connection
	return authz
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > patience {
			t.Fatal("it never came true that " + what)
		}
	}
}
