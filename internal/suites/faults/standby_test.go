//go:build cluster && unix

package faults

import (
	"errors"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/plugin/dbresolver"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func postgresURL(servers ...*server) string {
	var hosts []string
	for _, s := range servers {
		hosts = append(hosts, "127.0.0.1:"+s.port)
	}
	return "postgres://postgres@" + strings.Join(hosts, ",") + "/postgres?sslmode=disable"
}

func launchPostgres(s *server) {
	s.launch(postgresURL(s), "postgres", "-D", filepath.Join(s.dir, "data"), "-h", "127.0.0.1", "-p", s.port, "-k", s.dir)
}

func scan[T any](t *testing.T, db *gorm.DB, query string, args ...any) (value T) {
	t.Helper()
	must(t, db.Raw(query, args...).Scan(&value).Error)
	return value
}

func TestAStandbyAllowsNothingThatIsRevoked(t *testing.T) {
	primary, standby := newServer(t), newServer(t)
	primary.run("initdb", "-D", filepath.Join(primary.dir, "data"), "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
	launchPostgres(primary)
	db := testdb.Open(t, postgresURL(primary))
	t.Log("PostgreSQL", scan[string](t, db, "SHOW server_version"))
	createManga(t, db)
	writer := start(t, db, quiet)
	change(t, writer, appoint("nobody", "old"))
	// This one starts before there is a standby. Its pool takes whichever server answers.
	var noticed atomic.Bool
	earlyDB := testdb.Watched(t, postgresURL(primary, standby), func(statement string) {
		if strings.Contains(statement, "episodes") && strings.Contains(statement, "pg_is_in_recovery") {
			noticed.Store(true)
		}
	})
	early := start(t, earlyDB, sekisho.Config{Timeout: patience})
	must(t, edit.Authorize(t.Context(), early, "user:old", 11))
	if noticed.Load() {
		t.Error("a check on a single server asks whether it is a standby")
	}

	standby.run("pg_basebackup", "-D", filepath.Join(standby.dir, "data"), "-d", postgresURL(primary), "-R", "-c", "fast", "--no-sync")
	launchPostgres(standby)
	replica := testdb.Open(t, postgresURL(standby))
	reaches := func(position string) {
		written := scan[string](t, db, "SELECT pg_current_wal_lsn()::text")
		eventually(t, "the standby had the log", func() bool { return scan[bool](t, replica, "SELECT "+position+"() >= ?::pg_lsn", written) })
	}
	reaches("pg_last_wal_replay_lsn")

	routed := testdb.Open(t, postgresURL(primary))
	pool, err := replica.DB()
	must(t, err)
	must(t, routed.Use(dbresolver.Register(dbresolver.Config{Replicas: []gorm.Dialector{postgres.New(postgres.Config{Conn: pool})}})))
	throughResolver := ways(t, routed.Clauses(dbresolver.Read).Session(&gorm.Session{}), start(t, routed, quiet))
	direct := start(t, replica, quiet)
	onStandby := ways(t, replica, direct)
	eitherDB := testdb.Open(t, postgresURL(primary, standby))
	either := start(t, eitherDB, quiet)
	failingOver := []map[string]way{ways(t, eitherDB, either), ways(t, earlyDB, early)}
	answer(t, throughResolver, "new", "old")
	answer(t, failingOver[0], "new", "old")
	eventually(t, "the early instance noticed the standby", func() bool {
		must(t, edit.Authorize(t.Context(), early, "user:old", 11))
		return noticed.Load()
	})

	must(t, replica.Exec("SELECT pg_wal_replay_pause()").Error)
	eventually(t, "replay paused", func() bool { return scan[string](t, replica, "SELECT pg_get_wal_replay_pause_state()") == "paused" })
	change(t, writer, appoint("old", "new"))
	reaches("pg_last_wal_receive_lsn")
	if !storedRows(t, replica)[bothComics("user:old")[0]] {
		t.Fatal("the standby is not behind")
	}

	answer(t, throughResolver, "old", "new")
	refuse(t, onStandby, "old", patience)
	if err := direct.Ready(t.Context()); !errors.Is(err, sekisho.ErrUnavailable) || !strings.Contains(err.Error(), "standby") {
		t.Errorf("Ready says %v", err)
	}
	// A handle of its own on the standby, with an instance on the primary.
	for name, ask := range ways(t, replica, writer) {
		if allowed, err := ask(t.Context(), "old"); allowed || err != nil && !strings.Contains(err.Error(), "standby") {
			t.Errorf("%s on the standby's handle: %v, %v", name, allowed, err)
		}
	}

	primary.crash()
	for _, all := range failingOver {
		for range 3 { // the first may only find that their connections are gone
			refuse(t, all, "old", patience)
		}
	}

	if !scan[bool](t, replica, "SELECT pg_promote()") {
		t.Fatal("the standby was not promoted")
	}
	promoted := append([]map[string]way{onStandby}, failingOver...)
	for _, all := range promoted {
		answer(t, all, "old", "new")
	}
	change(t, either, appoint("new", "last"))
	for _, all := range promoted {
		answer(t, all, "new", "last")
	}
	historyGivesTheTable(t, replica)
}
