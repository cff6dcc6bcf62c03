package fromcasbin

import (
	"errors"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestADenyAddedAtRunTimeCountsEverywhere(t *testing.T) {
	db := testdb.SQLite(t)
	config := sekisho.Config{Model: PriorityModel}
	first, second := Start(t, db, config), Start(t, db, config)
	Apply(t, first, sekisho.Change{Add: RowsOf("p, alice, *, report, read, allow, 10")})
	Apply(t, first, sekisho.Change{Add: RowsOf("p, alice, north, report, read, deny, 9")})
	for i, authz := range []*sekisho.Authorizer{first, second, Start(t, db, config)} {
		if Must(authz.Enforce(t.Context(), "alice", "north", "report", "read")) || !Must(authz.Enforce(t.Context(), "alice", "south", "report", "read")) {
			t.Errorf("instance %d is wrong", i)
		}
	}
}

func TestABadRowStopsAModelThatCanDeny(t *testing.T) {
	db, ctx := testdb.SQLite(t), t.Context()
	authz := Start(t, db, sekisho.Config{Model: DenyModel})
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, alice, *, report, read, allow")})
	ExecAll(t, db, "INSERT INTO casbin_rule (id, ptype, v0, v1, v2, v3, v4) VALUES (77, '', 'alice', '*', 'report', 'read', 'deny')")

	_, starting := sekisho.New(ctx, db, sekisho.Config{Model: DenyModel})
	allowed, checking := authz.Enforce(ctx, "alice", "north", "report", "read")
	for _, err := range []error{starting, checking, authz.Ready(ctx)} {
		if allowed || !errors.Is(err, sekisho.ErrUnavailable) || !strings.Contains(err.Error(), "row 77") {
			t.Errorf("got %v, %v", allowed, err)
		}
	}
	ExecAll(t, db, "DELETE FROM casbin_rule WHERE id = 77")
	if err := errors.Join(authz.Compare(ctx), authz.Ready(ctx)); err != nil || !Must(authz.Enforce(ctx, "alice", "north", "report", "read")) {
		t.Errorf("it did not recover: %v", err)
	}
}

func TestAModelThatWouldDropDenyRowsIsRefused(t *testing.T) {
	twice := strings.Replace(DenyModel, PlainRows, "p = sub, dom, obj, obj, act", 1)
	if _, err := sekisho.New(t.Context(), testdb.SQLite(t), sekisho.Config{Model: twice}); !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), "obj twice") {
		t.Errorf("got %v", err)
	}
}

func TestAModelMayCallTheHostsFunctions(t *testing.T) {
	db := testdb.SQLite(t)
	authz := Manga(t, db, sekisho.Config{
		Model: ModelWith("m = ", "m = active(r.sub) && "),
		Functions: map[string]func(...any) (any, error){"active": func(args ...any) (any, error) {
			if args[0] == "user:9" {
				panic("broken")
			}
			return args[0] != "user:8", nil
		}},
	})
	Expect(t, Allow, EditEpisode, authz, "user:7", 11)
	Expect(t, Deny, EditEpisode, authz, "user:8", 11)
	if allowed, err := EditEpisode.Can(t.Context(), authz, "user:9", 11); allowed || !errors.Is(err, sekisho.ErrUnavailable) {
		t.Errorf("got %v, %v", allowed, err)
	}

	var ids []int64
	_, who := EditEpisode.WhoCan(t.Context(), authz, 11)
	for _, err := range []error{who, db.Table("episodes").Scopes(EditEpisode.Scope(t.Context(), authz, "user:8")).Pluck("id", &ids).Error} {
		if !errors.Is(err, sekisho.ErrUnsupported) {
			t.Errorf("an answer that skips the function would be a guess, but got %v", err)
		}
	}
}
