package sekisho_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestNoRoleIsEveryonesUnlessTheHostNamesIt(t *testing.T) {
	db := testdb.SQLite(t)
	named := fixture.Drive(t, db, fixture.DriveConfig())
	fixture.Apply(t, named, sekisho.Change{Add: fixture.RowsOf("g, users, reader, folder:3\ng, anonymous, reader, *")})
	unnamed := fixture.Start(t, db, sekisho.Config{Operations: fixture.DriveOperations, TableGrants: fixture.DriveConfig().TableGrants})

	fixture.ExpectDocuments(t, db, named, fixture.ReadDocument, sekisho.Anonymous, 40)
	fixture.ExpectDocuments(t, db, named, fixture.ReadDocument, "user:9", 30, 40)
	fixture.ExpectDocuments(t, db, unnamed, fixture.ReadDocument, sekisho.Anonymous)
	fixture.ExpectDocuments(t, db, unnamed, fixture.ReadDocument, "user:9")
	if _, err := fixture.ReadDocument.Can(t.Context(), named, sekisho.User(""), 40); !errors.Is(err, sekisho.ErrInvalid) {
		t.Errorf("an empty subject: got %v", err)
	}
	if _, err := named.Apply(t.Context(), sekisho.Change{Add: []sekisho.Row{sekisho.Grant(sekisho.Anonymous, "reader", "*")}}); !errors.Is(err, sekisho.ErrInvalid) {
		t.Errorf("a row for Anonymous: got %v", err)
	}
}

func TestWhoCanMeetsOneRightAsEveryoneAndTheOtherByName(t *testing.T) {
	authz := fixture.Drive(t, testdb.SQLite(t), fixture.DriveConfig())
	fixture.Apply(t, authz, sekisho.Change{Add: fixture.RowsOf("p, user:9, *, document, sign")})
	for id, want := range map[int64][]sekisho.Subject{10: {"author", "user:1"}, 40: {"author", "user:1", "user:9"}} {
		if got := must(fixture.SignDocument.WhoCan(t.Context(), authz, id)); !slices.Equal(got, want) {
			t.Errorf("document %d: got %v, want %v", id, got, want)
		}
	}
}

func TestRolesThatACallerBringsAreItsAlone(t *testing.T) {
	db := testdb.SQLite(t)
	authz := fixture.Drive(t, db, fixture.DriveConfig())
	fixture.Apply(t, authz, sekisho.Change{Add: fixture.RowsOf("g, user:8, user:7, *\ng, network:office, reader, workspace:1")})
	ctx := sekisho.WithRoles(sekisho.WithRoles(t.Context(), "user:7", "team:1"), "user:7", "network:office")
	listed := func(ctx context.Context, subject sekisho.Subject) (ids []int64) {
		must(0, authz.Visible(ctx, db, subject, fixture.ReadDocument).Table("documents").Order("id").Pluck("id", &ids).Error)
		return ids
	}
	if got := listed(ctx, "user:7"); !slices.Equal(got, []int64{10, 20, 30, 40, 50}) {
		t.Errorf("with its roles: %v", got)
	}
	if got := slices.Concat(listed(t.Context(), "user:7"), listed(ctx, "user:8")); !slices.Equal(got, []int64{40, 40}) {
		t.Errorf("without them, and for another subject: %v", got)
	}

	op, _ := check.Of(authz).Operation(fixture.ReadDocument.Name())
	answers := must(check.Of(authz).Batch(ctx, []check.Question{{Subject: "user:7", Operation: op, ID: "30"}, {Subject: "user:8", Operation: op, ID: "30"}}))
	if !answers[0].Allowed || answers[1].Allowed {
		t.Errorf("in one batch: %v", answers)
	}
	for _, role := range []string{"", " ", "a\x00b"} {
		if _, err := fixture.ReadDocument.Can(sekisho.WithRoles(ctx, "user:7", role), authz, "user:7", 10); !errors.Is(err, sekisho.ErrInvalid) {
			t.Errorf("the role %q: got %v", role, err)
		}
	}
}

func TestShadowModeKnowsOfTableGrants(t *testing.T) {
	authz, shadow := fixture.Drive(t, testdb.SQLite(t), fixture.DriveConfig()), &sekisho.Shadow{Timeout: time.Minute}
	op := fixture.EditDocument.Shadowed(shadow, func(context.Context, sekisho.Subject, []int64) (bool, error) { return true, nil })
	for _, subject := range []sekisho.Subject{"user:1", "user:3", "user:2"} {
		fixture.Expect(t, allow, op, authz, subject, 10)
	}
	if agreed, disagreed, failed := shadow.Counts(); agreed != 2 || disagreed != 1 || failed != 0 {
		t.Errorf("agreed %d, disagreed %d, failed %d", agreed, disagreed, failed)
	}
}
