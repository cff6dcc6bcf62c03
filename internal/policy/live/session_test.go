package live_test

import (
	"errors"
	"net/url"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func wantAutocommitNamed(t *testing.T, call string, err error) {
	t.Helper()
	if !errors.Is(err, sekisho.ErrUnavailable) || !strings.Contains(err.Error(), "add autocommit=1 to the DSN") {
		t.Errorf("%s gave the error %v, want one that names autocommit and the remedy", call, err)
	}
}

func TestAPoolWithoutAutocommitIsRefusedAtStartUp(t *testing.T) {
	address := testdb.URL(t, "mysql")
	db := testdb.Open(t, address)
	ExecAll(t, db, MangaTables+";"+MangaRows)
	manual := testdb.Open(t, address+"?autocommit=0")

	_, err := adapter.New(t.Context(), manual, adapter.Config{})
	wantAutocommitNamed(t, "adapter.New", err)
	_, err = sekisho.New(t.Context(), manual, sekisho.Config{Operations: MangaOperations})
	wantAutocommitNamed(t, "New", err)
	if db.Migrator().HasTable("casbin_rule") {
		t.Error("the refused start made tables")
	}
	elsewhere := Must(adapter.New(t.Context(), testdb.SQLite(t), adapter.Config{}))
	_, err = sekisho.New(t.Context(), manual, sekisho.Config{Operations: MangaOperations, Adapter: elsewhere})
	wantAutocommitNamed(t, "New, with the policy elsewhere", err)
}

func TestAConnectionThatLosesAutocommitAllowsNothing(t *testing.T) {
	ctx, address := t.Context(), testdb.URL(t, "mysql")
	writer, db := Manga(t, testdb.Open(t, address), sekisho.Config{}), testdb.Open(t, address)
	Must(db.DB()).SetMaxOpenConns(1)
	reader := Start(t, db, sekisho.Config{Operations: MangaOperations})
	apart := Start(t, db, sekisho.Config{Operations: MangaOperations, Adapter: writer.Adapter()})
	Expect(t, Allow, EditEpisode, reader, "user:7", 11)

	// From its next read, the pool's connection keeps one snapshot for good.
	ExecAll(t, db, "SET autocommit = 0; SELECT COUNT(*) FROM episodes")
	Apply(t, writer, revokeSeven)
	ExecAll(t, writer.Adapter().DB(), "UPDATE comics SET department_id = 2 WHERE id = 1")

	wantAutocommitNamed(t, "a check after a revoke", EditEpisode.Authorize(ctx, reader, "user:7", 11))
	wantAutocommitNamed(t, "a check after a move", EditEpisode.Authorize(ctx, apart, "user:8", 11))
	var n int64
	wantAutocommitNamed(t, "a list", db.Table("episodes").Scopes(EditEpisode.Scope(ctx, reader, "user:7")).Count(&n).Error)
	_, err := reader.Adapter().Compare(ctx)
	wantAutocommitNamed(t, "a comparison", err)

	Must(0, db.Transaction(func(tx *gorm.DB) error { // which takes a new snapshot
		Expect(t, Deny, EditEpisode, reader.In(tx), "user:7", 11)
		return nil
	}))
	ExecAll(t, db, "SET autocommit = 1")
	Expect(t, Deny, EditEpisode, reader, "user:7", 11)
}

func TestATransactionTurnedToAnotherPolicyIsRefused(t *testing.T) {
	for _, dialect := range []string{"mysql", "postgres"} {
		t.Run(dialect, func(t *testing.T) {
			ctx, address := t.Context(), testdb.URL(t, dialect)
			db := testdb.Open(t, address)
			authz := Manga(t, db, sekisho.Config{})
			tenant, turn := address+"&search_path=acme", "SET LOCAL search_path = acme, public"
			if dialect == "mysql" {
				tenant = testdb.URL(t, dialect)
				turn = "USE " + Must(url.Parse(tenant)).Path[1:]
			} else {
				ExecAll(t, db, "CREATE SCHEMA acme")
			}
			acme := testdb.Open(t, tenant)
			ExecAll(t, acme, MangaTables+";"+MangaRows)
			tx := db.Begin()
			defer tx.Rollback()
			ExecAll(t, tx, turn)
			Expect(t, Allow, EditEpisode, authz.In(tx), "user:7", 11) // the tenants share one policy
			tx.Rollback()

			Start(t, acme, sekisho.Config{Operations: MangaOperations})
			tx = db.Begin()
			defer tx.Rollback()
			ExecAll(t, tx, turn)
			_, applied := authz.In(tx).Apply(ctx, sekisho.Change{Add: RowsOf("g, user:5, editor, *")})
			for call, err := range map[string]error{"a check": EditEpisode.Authorize(ctx, authz.In(tx), "user:7", 11), "a change": applied} {
				if !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), "a policy of its own") {
					t.Errorf("%s gave the error %v, want one that names the other policy", call, err)
				}
			}
		})
	}
}
